//! Unicode text as ASCII source that pdflatex sets with no package, in any font encoding.

use mic_model::text::printable;

/// A line may break anywhere past this many characters of a word.
const LONG_WORD: usize = 16;

/// Letters with an accent: the accent's command, the letters, and each without its accent.
const ACCENTED: &[(&str, &str, &str)] = &[
    ("`", "ÀÈÌÒÙàèìòù", "AEIOUaeiou"),
    ("'", "ÁÉÍÓÚÝĆĹŃŔŚŹáéíóúýćĺńŕśź", "AEIOUYCLNRSZaeiouyclnrsz"),
    ("^", "ÂÊÎÔÛĈĜĤŜŴŶâêîôûĉĝĥŝŵŷ", "AEIOUCGHSWYaeioucghswy"),
    ("~", "ÃÑÕĨŨãñõĩũ", "ANOIUanoiu"),
    ("\"", "ÄËÏÖÜŸäëïöüÿ", "AEIOUYaeiouy"),
    ("=", "ĀĒĪŌŪȲāēīōūȳ", "AEIOUYaeiouy"),
    (".", "ĊĖĠİŻċėġż", "CEGIZcegz"),
    ("c", "ÇĢĶĻŅŞŢȘȚçķļņşţșț", "CGKLNSTSTcklnstst"),
    ("H", "ŐŰőű", "OUou"),
    ("r", "ÅŮåů", "AUau"),
    ("u", "ĂĞŬăğŭ", "AGUagu"),
    ("v", "ČĎĚĽŇŘŠŤŽčďěľňřšťž", "CDELNRSTZcdelnrstz"),
];

/// Each word is a character followed by its source in text mode.
const TEXT: &str = r#"
    &\& %\% $\$ #\# _\_ {\{ }\} [{[} ]{]} *{*} ~\textasciitilde{} ^\textasciicircum{}
    \\textbackslash{} <\textless{} >\textgreater{} |\textbar{} `\`{} "\texttt{\char34}
    –\textendash{} —\textemdash{} ‘{`} ’{'} “{``} ”{''} …\dots{} §\S{} †\dag{} ‡\ddag{} £\pounds{}
    €\texteuro{} ©\copyright{} ¡\textexclamdown{} ¿\textquestiondown{} ß\ss{} æ\ae{} Æ\AE{} œ\oe{}
    Œ\OE{} ø\o{} Ø\O{} ł\l{} Ł\L{} ı\i{} ½1/2 ¼1/4 ¾3/4"#;

/// Each word is a character followed by its source in mathematics.
const MATHS: &str = r"
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa λ\lambda μ\mu
    µ\mu ν\nu ξ\xi οo π\pi ρ\rho ς\varsigma σ\sigma τ\tau υ\upsilon φ\phi χ\chi ψ\psi ω\omega
    ΑA ΒB Γ\Gamma Δ\Delta ΕE ΖZ ΗH Θ\Theta ΙI ΚK Λ\Lambda ΜM ΝN Ξ\Xi ΟO Π\Pi ΡP Σ\Sigma ΤT
    Υ\Upsilon Φ\Phi ΧX Ψ\Psi Ω\Omega −{-} ±{\pm} ×{\times} ÷{\div} ·{\cdot} ≤{\leq} ≥{\geq}
    ≠{\neq} ≈{\approx} ∞\infty √\surd →{\rightarrow} ←{\leftarrow} ∈{\in} ∑\Sigma ‖\| ℓ\ell
    •{\bullet} °{}^\circ ′{}'";

/// Lowered and raised characters: TeX's operator, the characters, and each on the baseline.
const SCRIPTS: [(char, &str, &str); 2] =
    [('_', "₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖₙₚᵣ", "0123456789+-ijknpr"), ('^', "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵀ", "0123456789+-nT")];

/// Combining marks: the mark, and its command in text and in mathematics.
const MARKS: [(char, &str, &str); 7] = [
    ('\u{300}', "`", "grave"),
    ('\u{301}', "'", "acute"),
    ('\u{302}', "^", "hat"),
    ('\u{303}', "~", "tilde"),
    ('\u{304}', "=", "bar"),
    ('\u{307}', ".", "dot"),
    ('\u{308}', "\"", "ddot"),
];

/// A character that the standard fonts lack is shown by its code point, as `[U+4E2D]`.
pub fn escape(text: &str) -> String {
    let text = printable(text);
    let mut characters = text.chars().peekable();
    let (mut out, mut maths) = (String::new(), String::new());
    let mut word = 0;
    while let Some(c) = characters.next() {
        word = if c == ' ' { 0 } else { word + 1 };
        if word > LONG_WORD {
            flush_maths(&mut out, &mut maths);
            out += "\\penalty200{}";
        }
        if let Some((operator, lowered)) = script(c) {
            let mut run = String::from(lowered);
            while let Some((_, next)) =
                characters.peek().and_then(|&next| script(next)).filter(|s| s.0 == operator)
            {
                run.push(next);
                characters.next();
            }
            maths += &format!("{{}}{operator}{{{run}}}");
            continue;
        }
        let symbol = look_up(MATHS, c);
        let mut mark = None;
        if c.is_ascii_alphabetic() || symbol.is_some() {
            mark = MARKS.iter().find(|mark| characters.next_if_eq(&mark.0).is_some());
        }
        match (symbol, mark) {
            (Some(symbol), Some((_, _, accent))) => maths += &format!("\\{accent}{{{symbol}}}"),
            (Some(symbol), None) => maths += &format!("{{{symbol}}}"),
            (None, _) => {
                flush_maths(&mut out, &mut maths);
                match mark {
                    Some((_, accent, _)) => out += &format!("\\{accent}{{{c}}}"),
                    None => push_text(&mut out, c),
                }
            }
        }
    }
    flush_maths(&mut out, &mut maths);
    out
}

/// Moves the pending run of mathematics to `out`.
fn flush_maths(out: &mut String, maths: &mut String) {
    if !maths.is_empty() {
        *out += &format!("${}$", std::mem::take(maths));
    }
}

fn push_text(out: &mut String, c: char) {
    let accented = |&(accent, from, to)| Some((accent, translate(c, from, to)?));
    if c.is_ascii_alphanumeric() || c == '.' {
        out.push(c);
    } else if c.is_whitespace() {
        out.push(' ');
    } else if let Some(source) = look_up(TEXT, c) {
        *out += source;
    } else if let Some((accent, letter)) = ACCENTED.iter().find_map(accented) {
        *out += &format!("\\{accent}{{{letter}}}");
    } else if c.is_ascii() {
        // Two of these in a row would form a ligature.
        if matches!(c, '-' | '\'' | ',') && out.ends_with(c) {
            *out += "{}";
        }
        out.push(c);
    } else {
        *out += &format!("{{[}}U+{:04X}{{]}}\\allowbreak{{}}", u32::from(c));
    }
}

fn look_up(table: &'static str, c: char) -> Option<&'static str> {
    if c.is_ascii_alphanumeric() {
        return None;
    }
    table.split_ascii_whitespace().find_map(|word| word.strip_prefix(c))
}

fn script(c: char) -> Option<(char, char)> {
    SCRIPTS.iter().find_map(|&(operator, from, to)| Some((operator, translate(c, from, to)?)))
}

fn translate(c: char, from: &str, to: &str) -> Option<char> {
    from.chars().zip(to.chars()).find_map(|(from, to)| (from == c).then_some(to))
}
