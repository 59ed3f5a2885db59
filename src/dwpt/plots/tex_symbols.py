"""What LaTeX needs in place of the characters and commands that only matplotlib takes as typed.

All of it compiles with the packages amsmath and amssymb.
"""

import unicodedata

# In text, for characters that mean something to TeX or that its default font lacks.
TEXT_ESCAPES = {sign: f"\\{sign}" for sign in "%&#_{}$"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
}

# Each character, followed by its spelling in maths.
_SPELLINGS = r"""
    α \alpha  β \beta  γ \gamma  δ \delta  ε \varepsilon  ϵ \epsilon  ζ \zeta  η \eta  θ \theta
    ϑ \vartheta  ι \iota  κ \kappa  ϰ \varkappa  λ \lambda  μ \mu  ν \nu  ξ \xi  ο o  π \pi
    ϖ \varpi  ρ \rho  ϱ \varrho  σ \sigma  ς \varsigma  τ \tau  υ \upsilon  φ \varphi  ϕ \phi
    χ \chi  ψ \psi  ω \omega  Γ \Gamma  Δ \Delta  Θ \Theta  Λ \Lambda  Ξ \Xi  Π \Pi  Σ \Sigma
    Υ \Upsilon  Φ \Phi  Ψ \Psi  Ω \Omega  Α \mathrm{A}  Β \mathrm{B}  Ε \mathrm{E}  Ζ \mathrm{Z}
    Η \mathrm{H}  Ι \mathrm{I}  Κ \mathrm{K}  Μ \mathrm{M}  Ν \mathrm{N}  Ο \mathrm{O}
    Ρ \mathrm{P}  Τ \mathrm{T}  Χ \mathrm{X}
    ℓ \ell  ℏ \hbar  ℎ h  ℜ \Re  ℑ \Im  ℵ \aleph  ℘ \wp  ∂ \partial  ∇ \nabla  ∆ \Delta  ∞ \infty
    ∅ \emptyset  ∀ \forall  ∃ \exists  ∠ \angle  √ \surd  ∑ \sum  ∏ \prod  ∫ \int  ⊤ \top  ⊥ \perp
    ′ {}^{\prime}  ″ {}^{\prime\prime}  ⋯ \cdots  ✓ \checkmark  ★ \bigstar  □ \square
    ■ \blacksquare  △ \triangle  ▲ \blacktriangle  ▽ \triangledown  ▼ \blacktriangledown
    ◊ \lozenge  ◇ \Diamond  ○ \circ  ● \bullet
    − -  ∓ \mp  ∗ \ast  ⋆ \star  ⋅ \cdot  ∙ \cdot  ∘ \circ  ∕ /  ⁄ /  ∖ \setminus  ⊕ \oplus
    ⊗ \otimes  ⊙ \odot  ∩ \cap  ∪ \cup  ∧ \wedge  ∨ \vee
    ≤ \leq  ≥ \geq  ⩽ \leqslant  ⩾ \geqslant  ≠ \neq  ≈ \approx  ≃ \simeq  ≅ \cong  ∼ \sim
    ≡ \equiv  ≜ \triangleq  ≔ :=  ∝ \propto  ≪ \ll  ≫ \gg  ≲ \lesssim  ≳ \gtrsim  ≺ \prec
    ≻ \succ  ⪯ \preceq  ⪰ \succeq  ≼ \preccurlyeq  ≽ \succcurlyeq  ∈ \in  ∉ \notin  ∋ \ni
    ⊂ \subset  ⊃ \supset  ⊆ \subseteq  ⊇ \supseteq  ∣ \mid  ∥ \parallel  ‖ \|
    → \to  ← \leftarrow  ↔ \leftrightarrow  ↑ \uparrow  ↓ \downarrow  ↕ \updownarrow  ↦ \mapsto
    ⇒ \Rightarrow  ⇐ \Leftarrow  ⇔ \Leftrightarrow  ↗ \nearrow  ↘ \searrow  ⟶ \longrightarrow
    ⟨ \langle  ⟩ \rangle  ⌊ \lfloor  ⌋ \rfloor  ⌈ \lceil  ⌉ \rceil  ± \pm  × \times  ÷ \div
    · \cdot  ° {}^{\circ}  ¬ \neg  ð \eth  « \ll  » \gg
""".split()  # noqa: SIM905 - a list would hide the pairs
MATHS = dict(zip(_SPELLINGS[::2], _SPELLINGS[1::2], strict=True))

# The alphabets of maths, by the words in Unicode's name of a letter. The first that fits counts.
_ALPHABETS = {
    "DOUBLE-STRUCK": "mathbb",
    "SCRIPT": "mathcal",
    "FRAKTUR": "mathfrak",
    "BLACK-LETTER": "mathfrak",
    "BOLD ITALIC": "boldsymbol",
    "BOLD": "mathbf",
    "SANS-SERIF": "mathsf",
    "MONOSPACE": "mathtt",
    "ITALIC": "mathnormal",
}

# Each combining accent, with its command in text and in maths.
ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": ("`", "grave"),
    "\N{COMBINING ACUTE ACCENT}": ("'", "acute"),
    "\N{COMBINING CIRCUMFLEX ACCENT}": ("^", "hat"),
    "\N{COMBINING TILDE}": ("~", "tilde"),
    "\N{COMBINING MACRON}": ("=", "bar"),
    "\N{COMBINING OVERLINE}": ("=", "overline"),
    "\N{COMBINING BREVE}": ("u", "breve"),
    "\N{COMBINING DOT ABOVE}": (".", "dot"),
    "\N{COMBINING DIAERESIS}": ('"', "ddot"),
    "\N{COMBINING RING ABOVE}": ("r", "mathring"),
    "\N{COMBINING DOUBLE ACUTE ACCENT}": ("H", None),
    "\N{COMBINING CARON}": ("v", "check"),
    "\N{COMBINING DOT BELOW}": ("d", None),
    "\N{COMBINING CEDILLA}": ("c", None),
    "\N{COMBINING LOW LINE}": ("b", "underline"),
    "\N{COMBINING LONG SOLIDUS OVERLAY}": (None, "not"),
    "\N{COMBINING RIGHT ARROW ABOVE}": (None, "vec"),
}

# The characters past ASCII that pdflatex sets in text with no package, and that have no accent.
PLAIN_TEXT = "ßæÆœŒøØłŁıȷ¡¿§¶©®™£€¥¢†‡•…–—‘’“”‰µ\N{NO-BREAK SPACE}"

# Commands that matplotlib's maths has and those two packages lack.
COMMANDS = {
    r"\mathdefault": r"\mathrm",
    r"\mathregular": r"\mathrm",
    r"\mathscr": r"\mathcal",
    r"\mathbfit": r"\boldsymbol",
    r"\mathsfit": r"\mathsf",
    r"\degree": r"{{}^{\circ}}",
    r"\eqdef": r"\stackrel{\mathrm{def}}{=}",
    r"\increment": r"\Delta",
    r"\emdash": r"\text{---}",
    r"\endash": r"\text{--}",
    r"\less": "<",
    r"\greater": ">",
    r"\equal": "=",
    r"\plus": "+",
    r"\minus": "-",
    r"\perthousand": r"\text{\textperthousand}",
    r"\coloneq": ":=",
    r"\eqcolon": "=:",
    r"\widebar": r"\overline",
    r"\AA": r"\text{\AA}",
} | {rf"\Bbb{letter}": rf"\mathbb{{{letter}}}" for letter in "CNPQRZ"}


def maths_spelling(character: str) -> str | None:
    """The spelling in maths of a symbol or a letter of some alphabet of maths, if it has one."""
    if character in MATHS:
        return MATHS[character]
    plain = unicodedata.normalize("NFKC", character)
    if plain == character or not all(each.isascii() or each in MATHS for each in plain):
        return None
    spelt = " ".join(MATHS.get(each, each) for each in plain)
    form = unicodedata.decomposition(character).split()[0]
    if form == "<super>" and len(plain) == 1:
        return f"{{}}^{{{spelt}}}"
    if form == "<sub>":
        return f"{{}}_{{{spelt}}}"
    if form == "<fraction>":
        numerator, _, denominator = plain.partition("\N{FRACTION SLASH}")
        return rf"\frac{{{numerator}}}{{{denominator}}}"
    if form == "<font>":
        name = unicodedata.name(character)
        alphabets = [command for words, command in _ALPHABETS.items() if words in name]
        return rf"\{alphabets[0]}{{{spelt}}}" if alphabets else spelt
    return None
