r"""The TeX at the top of each figures/NAME.numbers.tex, which defines the command \dwpt.

It is written in expl3, which is part of LaTeX. Every definition is global and may be repeated, so a
paper can read several files, anywhere and more than once.
"""

MACRO = r"""% \dwpt[COLUMN]{FIGURE}{SERIES}{X} gives a number of a figure. COLUMN is y by default.
\ExplSyntaxOn
% The data below are stored by these three commands. A list of values has each in braces.
% \dwptfigure{FIGURE}{its series, in words}
\cs_gset_protected:Npn \dwptfigure #1#2
  { \str_gset:cn { g__dwpt / \tl_to_str:n {#1} } {#2} }
% \dwptseries{FIGURE/SERIES}{its points, in words}{names}{the values that all its points share}
\cs_gset_protected:Npn \dwptseries #1#2#3#4
  {
    \str_gset:Nn \g__dwpt_series_str {#1}
    \str_gset:cn { g__dwpt / \g__dwpt_series_str } {#2}
    \tl_gset:cn { g__dwpt_names / \g__dwpt_series_str } {#3}
    \tl_gset:cn { g__dwpt_shared / \g__dwpt_series_str } {#4}
  }
% \dwptpoint{X}{its own values, which belong to the first of the names}
\cs_gset_protected:Npn \dwptpoint #1#2
  { \tl_gset:cn { g__dwpt / \g__dwpt_series_str / \tl_to_str:n {#1} } {#2} }

\cs_gset_protected:Npn \dwpterror #1 { \PackageError {dwpt} {#1} {} \mbox { \bfseries ?? } }
\cs_gset_protected:Npn \dwpt { \use:c { @testopt } \__dwpt_quote:w {y} }
\cs_gset_protected:Npn \__dwpt_quote:w [#1] #2#3#4
  {
    {
      \__dwpt_read:Nn \l__dwpt_column_str {#1}
      \__dwpt_read:Nn \l__dwpt_figure_str {#2}
      \__dwpt_read:Nn \l__dwpt_heading_str {#3}
      \__dwpt_read:Nn \l__dwpt_x_str {#4}
      \exp_args:NV \__dwpt_spell_x:n \l__dwpt_x_str
      \str_set:Nx \l__dwpt_series_str { \l__dwpt_figure_str / \l__dwpt_heading_str }
      \__dwpt_find_point:
    }
  }
\cs_gset_protected:Npn \__dwpt_read:Nn #1#2
  {
    \str_set:Nx #1 { \text_purify:n {#2} }
    \str_replace_all:Nnn #1 { \textunderscore } { _ } % as the package underscore has it
    \str_remove_all:Nn #1 { ~ }
  }
% Spell each number in X as the data do, so that 30.0 and 3e1 are both 30.
\cs_gset_protected:Npn \__dwpt_spell_x:n #1
  {
    \clist_clear:N \l_tmpa_clist
    \clist_map_inline:nn {#1}
      {
        \regex_match:nnTF { \A [\+\-]? (\d+ \.? \d* | \. \d+) ([eE] [\+\-]? \d{1,3})? \Z } {##1}
          { \clist_put_right:Nx \l_tmpa_clist { \fp_to_decimal:n { \str_lowercase:n {##1} + 0 } } }
          { \clist_put_right:Nn \l_tmpa_clist {##1} }
      }
    \str_set:Nx \l__dwpt_x_str { \l_tmpa_clist }
  }
\cs_gset_protected:Npn \__dwpt_find_point:
  {
    \cs_if_exist:cTF { g__dwpt / \l__dwpt_figure_str }
      {
        \cs_if_exist:cTF { g__dwpt / \l__dwpt_series_str }
          {
            \cs_if_exist:cTF { g__dwpt / \l__dwpt_series_str / \l__dwpt_x_str }
              { \__dwpt_find_value: }
              { \__dwpt_lacks:nn \l__dwpt_series_str { point~' \l__dwpt_x_str ' } }
          }
          { \__dwpt_lacks:nn \l__dwpt_figure_str { series~' \l__dwpt_heading_str ' } }
      }
      { \dwpterror { figures/ \l__dwpt_figure_str .numbers.tex~has~not~been~read } }
  }
\cs_gset_protected:Npn \__dwpt_lacks:nn #1#2
  { \dwpterror { #1 ~ has~no~ #2 ;~it~has~ \use:c { g__dwpt / #1 } } }
\cs_gset_protected:Npn \__dwpt_find_value:
  {
    \tl_concat:ccc { l__dwpt_values_tl }
      { g__dwpt / \l__dwpt_series_str / \l__dwpt_x_str } { g__dwpt_shared / \l__dwpt_series_str }
    \tl_set:Nn \l__dwpt_value_tl
      { \dwpterror { \l__dwpt_series_str :~no~column~or~parameter~' \l__dwpt_column_str ' } }
    \int_zero:N \l_tmpa_int
    \tl_map_inline:cn { g__dwpt_names / \l__dwpt_series_str }
      {
        \int_incr:N \l_tmpa_int
        \str_if_eq:VnT \l__dwpt_column_str {##1}
          { \tl_set:Nx \l__dwpt_value_tl { \tl_item:Nn \l__dwpt_values_tl { \l_tmpa_int } } }
      }
    \tl_if_empty:NTF \l__dwpt_value_tl
      {
        \dwpterror
          { \l__dwpt_series_str :~ \l__dwpt_column_str \c_space_tl has~no~value~at~ \l__dwpt_x_str }
      }
      { \l__dwpt_value_tl }
  }
\ExplSyntaxOff%
"""
