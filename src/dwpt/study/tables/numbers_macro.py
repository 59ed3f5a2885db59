r"""Holds the TeX code at the top of figures/NAME.numbers.tex, which defines \dwpt and \dwptvalue.

The code is written in expl3, which is part of LaTeX. Both commands work by expansion alone, so that
they can stand in titles, running heads and PDF bookmarks. Every definition is global and may be
repeated, so a paper can read several files, anywhere and more than once. quoted.py writes the data.
"""

MACRO = r"""% \dwpt[COLUMN]{FIGURE}{SERIES}{X} typesets a figure's number. COLUMN is y by default.
% \dwptvalue takes the same arguments, and expands to a plain number such as 1.4e-9.
\ExplSyntaxOn

% Storing the data. A list has each of its items in braces.
\int_if_exist:NF \g__dwpt_columns_int { \int_new:N \g__dwpt_columns_int }
% \dwptfigure{FIGURE}{its series, in words}{a hash of its data}
\cs_gset_protected:Npn \dwptfigure #1#2#3
  {
    \str_gset:Nn \g__dwpt_figure_str {#1}
    \cs_if_exist:cT { g__dwpt_hash / \g__dwpt_figure_str }
      {
        \str_if_eq:eeF { \use:c { g__dwpt_hash / \g__dwpt_figure_str } } {#3}
          {
            \PackageError {dwpt}
              {
                two~files~have~different~numbers~for~the~figure~' \g__dwpt_figure_str ';~
                rename~it~in~one~study,~or~rebuild~the~older~file
              } {}
          }
      }
    \str_gset:cn { g__dwpt_hash / \g__dwpt_figure_str } {#3}
    \str_gset:cn { g__dwpt_data / \g__dwpt_figure_str } {#2}
  }
% \dwptcapitals{a name in capitals, after its role}{the name}: some classes capitalise a title's
% arguments before they expand them.
\cs_gset_protected:Npn \dwptcapitals #1#2 { \str_gset:cn { g__dwpt_name / \tl_to_str:n {#1} } {#2} }
% \dwptseries{SERIES}{its points, in words}
\cs_gset_protected:Npn \dwptseries #1#2
  {
    \str_gset:Nx \g__dwpt_series_str { \g__dwpt_figure_str / \tl_to_str:n {#1} }
    \str_gset:cn { g__dwpt_data / \g__dwpt_series_str } {#2}
  }
% \dwptcolumns{the names of the next points' values}{the last values, which all those points share}
\cs_gset_protected:Npn \dwptcolumns #1#2
  {
    \int_gincr:N \g__dwpt_columns_int
    \tl_gset:cn { g__dwpt_shared / \int_use:N \g__dwpt_columns_int } {#2}
    \group_begin:
      \int_zero:N \l_tmpa_int
      \tl_map_inline:nn {#1}
        {
          \int_incr:N \l_tmpa_int
          \tl_gset:cx { g__dwpt_index / \int_use:N \g__dwpt_columns_int / \tl_to_str:n {##1} }
            { \int_use:N \l_tmpa_int }
        }
    \group_end:
  }
% \dwptpoint{X}{the first values, which are this point's own}
\cs_gset_protected:Npn \dwptpoint #1#2
  {
    \tl_gset:cx { g__dwpt_data / \g__dwpt_series_str / \tl_to_str:n {#1} }
      { { \int_use:N \g__dwpt_columns_int } { \exp_not:n {#2} } }
  }

% The two commands. Each names the function that shows a stored value or an error.
\cs_gset:Npn \dwpt { \__dwpt_start:Nn \__dwpt_typeset:n }
\cs_gset:Npn \dwptvalue { \__dwpt_start:Nn \__dwpt_plain:n }
\cs_gset:Npn \__dwpt_start:Nn #1#2
  { \str_if_eq:nnTF {#2} { [ } { \__dwpt_quote:Nw #1 } { \__dwpt_quote:Nw #1 y ] {#2} } }
\cs_gset:Npn \__dwpt_quote:Nw #1#2 ] #3#4#5
  {
    \use:e
      {
        \exp_last_unbraced:Ne \__dwpt_restore_names:Nnnnnn
          {
            \exp_not:N #1
            { \__dwpt_text:n {#3} } { \exp_args:Ne \__dwpt_figure:n { \__dwpt_text:n {#3} } }
            { \__dwpt_text:n {#4} } { \__dwpt_text:n {#5} } { \__dwpt_text:n {#2} }
          }
      }
  }

% An argument as plain text: macros are expanded, spaces are dropped, and \_ becomes _.
\cs_gset:Npn \__dwpt_text:n #1
  { \exp_args:Ne \tl_to_str:n { \exp_args:Ne \__dwpt_tidy:n { \__dwpt_purify:n {#1} } } }
\cs_gset:Npn \__dwpt_purify:n #1 { \exp_args:Ne \text_purify:n { \__dwpt_tidy:n {#1} } }
\cs_gset:Npn \__dwpt_tidy:n #1 { \tl_map_function:nN {#1} \__dwpt_tidy_item:n }
\cs_gset:Npn \__dwpt_tidy_item:n #1
  {
    \str_case:nnTF {#1} { { _ } { } { \_ } { } { \textunderscore } { } }
      { \c_underscore_str }
      { \tl_if_single_token:nTF {#1} { \exp_not:n {#1} } { { \exp_not:n {#1} } } }
  }

% Undoing the capitals of a title. #2 is the figure as it was typed, and #3 is its true name.
\cs_gset:Npn \__dwpt_name:nn #1#2 { \cs_if_exist_use:cF { g__dwpt_name / #1 / #2 } {#2} }
\cs_gset:Npn \__dwpt_figure:n #1
  { \cs_if_exist:cTF { g__dwpt_data / #1 } {#1} { \__dwpt_name:nn { figure } {#1} } }
\cs_gset:Npn \__dwpt_restore_names:Nnnnnn #1#2#3#4#5#6
  {
    \exp_last_unbraced:Ne \__dwpt_find_point:Nnnnn
      {
        \exp_not:N #1 {#3} { \__dwpt_name:nn { #2 / #3 / series } {#4} }
        { \exp_args:Ne \__dwpt_place:n { \__dwpt_name:nn { #2 / #3 / point } {#5} } }
        { \__dwpt_name:nn { #2 / #3 / column } {#6} }
      }
  }

% X as the data spell it, so that 30.0 and 3e1 are both 30. It is a list, or y=TARGET.
\cs_gset:Npn \__dwpt_place:n #1
  {
    \str_if_eq:eeTF { \exp_args:Ne \str_lowercase:n { \str_range:nnn {#1} {1} {2} } } { y= }
      { y= \exp_args:Ne \__dwpt_spell:n { \str_range:nnn {#1} {3} {-1} } }
      { \exp_args:Ne \str_tail:n { \clist_map_function:nN {#1} \__dwpt_list_item:n } }
  }
\cs_gset:Npn \__dwpt_list_item:n #1 { , \__dwpt_spell:n {#1} }
% A number has a digit. Apart from its digits and its first sign, it has one of a few shapes.
\cs_gset:Npn \__dwpt_spell:n #1
  {
    \exp_args:Ne \__dwpt_spell:nn
      { \exp_args:Ne \str_map_function:nN { ! \str_lowercase:n {#1} } \__dwpt_unless_digit:n } {#1}
  }
\cs_gset:Npn \__dwpt_unless_digit:n #1
  { \int_compare:nF { `0 <= `#1 <= `9 } {#1} }
\cs_gset:Npn \__dwpt_spell:nn #1#2
  {
    \bool_lazy_and:nnTF
      { \int_compare_p:nNn { \str_count:n {#1} - 1 } < { \str_count:n {#2} } }
      {
        \cs_if_exist_p:c
          { g__dwpt_shape / \str_case_e:nnTF { \str_head:n {#2} } { {+} {} {-} {} } {s} {} #1 }
      }
      { \fp_to_decimal:n { \str_lowercase:n {#2} + 0 } }
      {#2}
  }
\tl_map_inline:nn { {!} {s!+} {s!-} }
  {
    \tl_map_inline:nn { {} {.} {e} {e+} {e-} {.e} {.e+} {.e-} }
      { \tl_gset:cn { g__dwpt_shape / #1 ##1 } { } }
  }

% Looking up a value. #1 shows it, and the others are FIGURE, SERIES, X and COLUMN.
\cs_gset:Npn \__dwpt_find_point:Nnnnn #1#2#3#4#5
  {
    \cs_if_exist:cTF { g__dwpt_data / #2 }
      {
        \cs_if_exist:cTF { g__dwpt_data / #2 / #3 }
          {
            \cs_if_exist:cTF { g__dwpt_data / #2 / #3 / #4 }
              {
                \exp_last_unbraced:Nv \__dwpt_find_value:nnNnnn { g__dwpt_data / #2 / #3 / #4 }
                  #1 { #2 / #3 } {#4} {#5}
              }
              { \__dwpt_lacks:Nnn #1 { #2 / #3 } { point~'#4' } }
          }
          { \__dwpt_lacks:Nnn #1 {#2} { series~'#3' } }
      }
      { #1 { \dwpterror { figures/ #2 .numbers.tex~has~not~been~read } } }
  }
\cs_gset:Npn \__dwpt_lacks:Nnn #1#2#3
  { \exp_args:Ne #1 { \dwpterror { #2 ~ has~no~ #3 ;~it~has~ \use:c { g__dwpt_data / #2 } } } }
\cs_gset:Npn \__dwpt_find_value:nnNnnn #1#2#3#4#5#6
  {
    \cs_if_exist:cTF { g__dwpt_index / #1 / #6 }
      {
        \exp_args:Ne \__dwpt_show:nNn
          {
            \exp_args:Ne \tl_item:nn { \exp_not:n {#2} \exp_not:v { g__dwpt_shared / #1 } }
              { \use:c { g__dwpt_index / #1 / #6 } }
          }
          #3 { #4 :~ #6 ~has~no~value~at~ #5 }
      }
      { #3 { \dwpterror { #4 :~no~column~or~parameter~'#6' } } }
  }
\cs_gset:Npn \__dwpt_show:nNn #1#2#3
  { \tl_if_empty:nTF {#1} { #2 { \dwpterror {#3} } } { #2 {#1} } }

% Showing a value. It is a plain number, or starts with \dwptbelow, \dwpterror or another command.
\cs_gset_protected:Npn \dwpterror #1 { \PackageError {dwpt} {#1} {} \mbox { \bfseries ?? } }
\cs_gset:Npn \dwptbelow #1
  { \__dwpt_maths:nn { {<} \exp_not:N \, \__dwpt_power:w #1 e e \q_stop } { < #1 } }
\cs_gset:Npn \__dwpt_typeset:n #1
  {
    \tl_if_head_eq_catcode:nNTF {#1} \scan_stop:
      { \tl_if_head_eq_meaning:nNTF {#1} \dwptbelow {#1} { \exp_not:n {#1} } }
      {
        \str_case_e:nnTF { \str_map_function:nN {#1} \__dwpt_unless_digit:n } { {} {} {.} {} }
          {#1} % plain digits take the font that stands around them
          { \__dwpt_maths:nn { \__dwpt_power:w #1 e e \q_stop } {#1} }
      }
  }
\cs_gset:Npn \__dwpt_power:w #1 e #2 e #3 \q_stop
  { #1 \tl_if_empty:nF {#2} { \exp_not:n { \times 10 ^ {#2} } } }
% #1 is maths, and #2 is the text that a PDF bookmark has in its place.
\cs_gset:Npn \__dwpt_maths:nn #1#2
  {
    \cs_if_exist:NTF \texorpdfstring
      { \exp_not:N \texorpdfstring { \exp_not:N \ensuremath {#1} } {#2} }
      { \exp_not:N \ensuremath {#1} }
  }
\msg_gset:nnn {dwpt} {value} {#1}
\cs_gset:Npn \__dwpt_error:n { \msg_expandable_error:nnn {dwpt} {value} }
\cs_gset:Npn \__dwpt_plain:n #1
  { \tl_if_head_eq_catcode:nNTF {#1} \scan_stop: { \__dwpt_no_number:Nn #1 nan } {#1} }
% TeX shows only the first 35 characters of an error that is raised by expansion.
\cs_gset:Npn \__dwpt_no_number:Nn #1#2
  {
    \exp_args:Ne \__dwpt_error:n
      {
        \str_case:nnF {#1}
          {
            { \dwpterror } { no~value;~ \token_to_str:N \dwpt \c_space_tl says~why }
            { \dwptbelow } { only~a~bound:~ < #2 }
          }
          { this~value~is~not~a~number }
      }
  }
\ExplSyntaxOff%
"""
