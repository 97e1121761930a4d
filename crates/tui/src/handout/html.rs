//! The handout as one HTML file, which loads nothing and runs nothing.

use super::page::{Block, Page, Quiz};

const STYLE: &str = "\
body{font:1.05rem/1.5 Georgia,serif;color:#181b20;background:#fff;max-width:46rem;margin:0 auto;padding:1rem .6rem;overflow-wrap:anywhere}
h1,h2,figcaption,.terms{font-family:system-ui,sans-serif}
h1{line-height:1.2}
h2{font-size:1.25rem;border-top:1px solid #ccd;padding-top:1rem;margin-top:2rem}
p{white-space:pre-line;margin:.6rem 0}
.terms,figcaption{font-size:.85rem;color:#505866}
.question{border-left:4px solid #1f6fb2;padding:.1rem .8rem;margin:1rem 0}
.reason{color:#b3261e}
figure{margin:1rem 0}
svg{width:100%;height:auto;display:block}
svg path{shape-rendering:auto}
pre{font:min(.9rem,2.02vw)/1.25 'DejaVu Sans Mono',Menlo,Consolas,monospace;margin:.3rem 0;overflow-x:auto}
pre.command{background:#f3f4f7;padding:.5rem 0;user-select:all}
@media print{body{font-size:10.5pt;max-width:none}figure,.question{break-inside:avoid}h2{break-after:avoid}
svg{max-width:13cm}pre{font-size:8pt}}";

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn paragraph(class: &str, text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("<p class=\"{class}\">{}</p>\n", escaped(text)) }
}

fn figure(caption: &str, content: &str) -> String {
    format!("<figure><figcaption>{}</figcaption>\n{content}</figure>\n", escaped(caption))
}

fn question(quiz: &Quiz) -> String {
    let options = quiz.options.join("\n");
    let answer = quiz.answer.as_deref().unwrap_or_default();
    let rest = paragraph("options", &options) + &paragraph("answer", answer);
    format!("<div class=\"question\"><p><b>Question.</b> {}</p>\n{rest}</div>\n", escaped(&quiz.text))
}

fn section(number: usize, page: &Page) -> String {
    let mut html = format!("<section>\n<h2>{number}. {}</h2>\n", escaped(&page.title));
    html += &(paragraph("note", &page.note) + &paragraph("terms", &page.terms));
    html.extend(page.quiz.iter().map(question));
    for block in &page.blocks {
        html += &match block {
            Block::Figure(own) => figure(&own.title, &own.svg()),
            Block::Text(text) => figure(&text.title, &format!("<pre>{}</pre>", escaped(&text.lines.join("\n")))),
            Block::Reason(why) => paragraph("reason", &format!("This page cannot be priced: {why}.")),
        };
    }
    html + &figure("To reopen it", &format!("<pre class=\"command\">{}</pre>", escaped(&page.command))) + "</section>\n"
}

pub fn document(title: &str, pages: &[Page]) -> String {
    let title = escaped(title);
    let sections = (1..).zip(pages).map(|(number, page)| section(number, page));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}\n</style>\n</head>\n<body>\n<h1>{title}</h1>\n{}</body>\n</html>\n",
        sections.collect::<String>()
    )
}
