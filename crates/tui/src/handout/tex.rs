//! The handout as a document for pdflatex, which needs only LaTeX's base packages.

use super::page::{Block, Page, Quiz};
use treelab_picture::tex::{monospaced, prose};

/// The width of a figure, in points.
const FIGURE: f64 = 380.0;

const PREAMBLE: &str = r"\RequirePackage{fix-cm}
\documentclass[a4paper]{article}
\usepackage[margin=22mm]{geometry}
\usepackage{color}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\raggedright
\raggedbottom
";

fn paragraphs(text: &str) -> String {
    text.lines().map(|line| prose(line) + "\\par\n").collect()
}

fn caption(text: &str) -> String {
    format!("{{\\small\\sffamily {}}}\\par\\nopagebreak\n", prose(text))
}

fn listing<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let lines: String = lines.map(|line| format!("\\mbox{{{}}}\\par\\nopagebreak[3]\n", monospaced(line))).collect();
    format!("{{\\small\\ttfamily\\parskip=0pt\n{lines}}}\\smallbreak\n")
}

fn question(quiz: &Quiz) -> String {
    let options: String = quiz.options.iter().map(|option| format!("\\quad {}\\par\n", prose(option))).collect();
    let answer = quiz.answer.as_deref().map(paragraphs).unwrap_or_default();
    format!("\\textbf{{Question.}} {}\\par\n{{\\parskip=0pt {options}}}\n{answer}", prose(&quiz.text))
}

fn section(number: usize, page: &Page) -> String {
    let mut tex = format!("\n\\filbreak\\section*{{{number}. {}}}\n{}", prose(&page.title), paragraphs(&page.note));
    tex += &format!("{{\\small\\sffamily {}}}\\par\n", prose(&page.terms));
    tex.extend(page.quiz.iter().map(question));
    for block in &page.blocks {
        tex += &match block {
            Block::Figure(figure) => caption(&figure.title) + &figure.tex(FIGURE) + "\\par\n",
            Block::Text(text) => caption(&text.title) + &listing(text.lines.iter().map(String::as_str)),
            Block::Reason(why) => paragraphs(&format!("This page cannot be priced: {why}.")),
        };
    }
    tex + &caption("To reopen it") + &listing(page.command.lines())
}

pub fn document(title: &str, pages: &[Page]) -> String {
    let sections: String = (1..).zip(pages).map(|(number, page)| section(number, page)).collect();
    format!("{PREAMBLE}\\begin{{document}}\n{{\\LARGE\\bfseries {}\\par}}\n{sections}\\end{{document}}\n", prose(title))
}
