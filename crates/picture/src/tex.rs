//! The renderer for pdflatex, in PDF's own drawing operators, and text that stays text in TeX.

use super::vector::{Paint, Pen, Surface, TextStyle};
use super::{Point, Rgb, mixed};

/// The advance of Computer Modern's typewriter font, as a share of its size.
const ADVANCE: f64 = 0.525;

/// The symbols that the text fonts lack, as commands of math mode.
const SYMBOLS: &[(char, &str)] = &[
    ('Δ', r"\Delta"),
    ('Σ', r"\Sigma"),
    ('Γ', r"\Gamma"),
    ('Θ', r"\Theta"),
    ('α', r"\alpha"),
    ('β', r"\beta"),
    ('γ', r"\gamma"),
    ('δ', r"\delta"),
    ('ε', r"\epsilon"),
    ('η', r"\eta"),
    ('θ', r"\theta"),
    ('λ', r"\lambda"),
    ('μ', r"\mu"),
    ('µ', r"\mu"),
    ('ν', r"\nu"),
    ('π', r"\pi"),
    ('ρ', r"\rho"),
    ('σ', r"\sigma"),
    ('τ', r"\tau"),
    ('φ', r"\phi"),
    ('√', r"\surd"),
    ('×', r"\times"),
    ('÷', r"\div"),
    ('±', r"\pm"),
    ('·', r"\cdot"),
    ('−', "-"),
    ('≥', r"\geq"),
    ('≤', r"\leq"),
    ('≈', r"\approx"),
    ('≠', r"\neq"),
    ('∞', r"\infty"),
    ('°', r"^\circ"),
    ('₀', "_0"),
    ('₁', "_1"),
    ('₂', "_2"),
    ('²', "^2"),
    ('³', "^3"),
    ('½', r"\frac12"),
    ('…', r"\ldots"),
    ('←', r"\leftarrow"),
    ('→', r"\rightarrow"),
    ('↑', r"\uparrow"),
    ('↓', r"\downarrow"),
    ('▲', r"\triangle"),
    ('▼', r"\nabla"),
    ('►', r"\triangleright"),
    ('◄', r"\triangleleft"),
    ('•', r"\bullet"),
    ('○', r"\circ"),
    ('│', "|"),
    ('─', "-"),
    ('█', r"\rule{.525em}{1.4ex}"),
    ('■', r"\rule{.5em}{.5em}"),
    ('▌', r"\rule{.2625em}{1.4ex}\kern.2625em"),
    ('▐', r"\kern.2625em\rule{.2625em}{1.4ex}"),
];
/// The Latin letters that LaTeX's base fonts cannot build.
const UNBUILT: &str = "ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";

/// One character, if it cannot stand as it is.
fn command(c: char) -> Option<String> {
    Some(match c {
        '#' | '$' | '%' | '&' | '\\' | '{' | '}' | '_' | '^' | '~' | '<' | '>' | '|' | '"' => {
            format!(r"\texttt{{\symbol{{{}}}}}", c as u32)
        }
        '`' => r"\texttt{\symbol{18}}".into(),
        // Two would join into a dash.
        '-' | '–' => "{-}".into(),
        '—' => r"\textrm{---}".into(),
        '‘' | '’' => "'".into(),
        '“' => r"\textrm{``}".into(),
        '”' => r"\textrm{''}".into(),
        '\u{a0}' => "~".into(),
        '\u{302}' => r"\llap{\^{}}".into(),
        ' '..='~' => return None,
        _ => match SYMBOLS.iter().find(|(symbol, _)| *symbol == c) {
            Some((_, formula)) => format!("${formula}$"),
            None if ('À'..='ž').contains(&c) && !UNBUILT.contains(c) => format!(r"\textrm{{{c}}}"),
            None => format!("[U+{:04X}]", c as u32),
        },
    })
}

/// A character that the fonts lack is given by its number. Lines are kept short, since TeX reads each one whole.
pub fn prose(text: &str) -> String {
    text.chars().map(|c| command(c).map_or(c.into(), |command| format!("%\n{command}"))).collect()
}

/// Escapes text for the typewriter font, with every space kept and every symbol one column wide.
pub fn monospaced(text: &str) -> String {
    let cell = |c: char| match (c, command(c)) {
        (' ', _) => r"\ ".into(),
        ('\'', _) => r"\symbol{13}".into(),
        (_, None) => c.into(),
        (_, Some(command)) if command.starts_with('$') => format!("%\n\\makebox[{ADVANCE}em]{{{command}}}"),
        (_, Some(command)) => format!("%\n{command}"),
    };
    text.chars().map(cell).collect()
}

pub struct Tex {
    /// The size in the surface's units, each of which is `scale` points.
    size: [f64; 2],
    scale: f64,
    shapes: String,
    texts: String,
}

fn shares(colour: Rgb) -> [String; 3] {
    colour.map(|part| format!("{:.3}", f64::from(part) / 255.0))
}

/// PDF has transparency only through a package, so a tint is mixed with white.
fn pdf_colour(paint: Paint) -> String {
    shares(mixed([255; 3], paint.colour, paint.opacity)).join(" ")
}

impl Tex {
    pub fn new(size: [f64; 2], scale: f64) -> Self {
        Self { size, scale, shapes: String::new(), texts: String::new() }
    }

    pub fn finish(self) -> String {
        let Self { size: [width, height], scale, shapes, texts } = self;
        format!(
            "{{\\setlength{{\\unitlength}}{{{scale:.5}bp}}\\begin{{picture}}({width},{height})\n\
             \\put(0,{height}){{\\pdfliteral{{q {scale:.5} 0 0 -{scale:.5} 0 0 cm 1 J 1 j\n{shapes}Q}}}}\n{texts}\\end{{picture}}}}"
        )
    }
}

impl Surface for Tex {
    fn line(&mut self, points: &[Point], pen: Pen) {
        let dashes = pen.dashes.map(|[dash, gap]| format!("{dash:.1} {gap:.1}")).unwrap_or_default();
        self.shapes += &format!("{} RG {:.2} w [{dashes}] 0 d\n", pdf_colour(pen.paint), pen.width);
        for (at, [x, y]) in points.iter().enumerate() {
            self.shapes += &format!("{x:.1} {y:.1} {}\n", if at == 0 { 'm' } else { 'l' });
        }
        self.shapes += "S\n";
    }

    /// A line of no length with round ends.
    fn disc(&mut self, centre: Point, radius: f64, paint: Paint) {
        self.line(&[centre; 2], Pen { paint, width: 2.0 * radius, dashes: None });
    }

    fn boxes(&mut self, boxes: &[[Point; 2]], paint: Paint) {
        if boxes.is_empty() {
            return;
        }
        self.shapes += &format!("{} rg\n", pdf_colour(paint));
        for [[left, top], [right, bottom]] in boxes {
            self.shapes += &format!("{left:.1} {top:.1} {:.1} {:.1} re\n", right - left, bottom - top);
        }
        self.shapes += "f\n";
    }

    fn text(&mut self, [x, y]: Point, text: &str, style: TextStyle) {
        let size = style.advance * self.scale / ADVANCE;
        let colour = shares(style.colour).join(",");
        self.texts += &format!(
            "\\put({x:.1},{:.1}){{\\fontsize{{{size:.2}bp}}{{0}}\\ttfamily\\textcolor[rgb]{{{colour}}}{{{}}}}}\n",
            self.size[1] - y,
            monospaced(text)
        );
    }
}
