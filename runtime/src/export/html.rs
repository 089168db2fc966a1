//! A report as one HTML file that needs nothing else.

use super::lines;
use super::svg::escape;
use crate::flow;
use crate::report::{Contents, Outcome, Report, SafeRange, Verdict};
use crate::trace::{Attack, Step};

const CHART: &str = "Time runs downwards; the steps in one band share an instant.";

impl<P> Report<P> {
    /// The report as one self-contained HTML page: the protocol, the verdicts, and a picture of each attack and range.
    pub fn to_html(&self) -> String {
        page(&self.contents)
    }
}

/// `text` in an element. `open` is the tag's name and attributes.
fn element(open: &str, text: &str) -> String {
    wrapped(open, &escape(text))
}

fn wrapped(open: &str, html: &str) -> String {
    format!("<{open}>{html}</{}>\n", open.split(' ').next().unwrap_or_default())
}

fn table(headings: &[&str], rows: impl Iterator<Item = String>) -> String {
    let head: String = headings.iter().map(|heading| element("th", heading)).collect();
    wrapped("table", &std::iter::once(head).chain(rows).map(|row| wrapped("tr", &row)).collect::<String>())
}

fn figure(svg: &str, caption: &str) -> String {
    wrapped("figure", &format!("{svg}{}", element("figcaption", caption)))
}

pub(crate) fn page(report: &Contents) -> String {
    let mut body = element("h1", &report.protocol) + &element(r#"p class="description""#, &report.description);
    body += &element("pre", &report.source);
    body += &element("h2", "Verdicts");
    if !report.setting.is_empty() {
        body += &element("p", &format!("With {}.", report.setting.join(", ")));
    }
    let row = |(index, outcome): (usize, &Outcome)| {
        let name = element(
            &if outcome.has_details() { format!(r##"a href="#goal-{index}""##) } else { "span".to_owned() },
            &outcome.goal,
        );
        let bound = match outcome.verdict {
            _ if outcome.executable || outcome.runs == 0 => String::new(),
            Verdict::Proved => "none".to_owned(),
            Verdict::Satisfied | Verdict::Violated => "its scenario".to_owned(),
            _ => crate::report::runs(outcome.runs),
        };
        wrapped("td", &name)
            + &wrapped("td", &element("code", &outcome.property))
            + &verdict("td", outcome)
            + &element(r#"td class="short""#, &bound)
    };
    body += &table(&["Goal", "Property", "Verdict", "Bound"], report.outcomes.iter().enumerate().map(row));
    body.extend(
        report.footnotes().iter().map(|(sentence, goals)| element("p", &format!("{}: {sentence}", goals.join(", ")))),
    );
    for (index, outcome) in report.outcomes.iter().enumerate().filter(|(_, outcome)| outcome.has_details()) {
        body += &element(&format!(r#"h2 id="goal-{index}""#), &format!("{}: {}", outcome.goal, outcome.property));
        body += &details(outcome);
    }
    body.extend(report.ranges.iter().map(range));
    let head = r#"<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">"#
        .to_owned()
        + &element("title", &report.protocol)
        + &wrapped("style", include_str!("report.css"));
    format!("<!DOCTYPE html>\n{}", wrapped(r#"html lang="en""#, &(wrapped("head", &head) + &wrapped("body", &body))))
}

fn verdict(tag: &str, outcome: &Outcome) -> String {
    let class = match (outcome.holds(), outcome.is_refuted()) {
        (true, _) => "holds",
        (_, true) => "fails",
        _ => "open",
    };
    element(&format!(r#"{tag} class="{class}""#), &outcome.summary())
}

fn details(outcome: &Outcome) -> String {
    let mut html = verdict("p", outcome);
    html.extend(outcome.assumed().iter().chain(&outcome.remarks()).map(|remark| element("p", remark)));
    html.extend(outcome.attack().map(attack).into_iter().chain(outcome.trace().map(trace)));
    html
}

fn opening(sentence: &str, lines: &[String]) -> String {
    element("p", sentence) + &wrapped("ul", &lines.iter().map(|line| element("li", line)).collect::<String>())
}

fn trace(trace: &flow::Trace) -> String {
    opening(trace.conclusion(), &[&trace.cast[..], &trace.setting].concat())
        + &figure(&trace.to_svg(), CHART)
        + &steps(&trace.steps, trace.units)
}

fn attack(attack: &Attack) -> String {
    let mut html = opening(attack.violation(), &[attack.cast(), attack.setting()].concat());
    if let Some(line) = attack.placement().and_then(|placement| lines::placement(placement, attack.units)) {
        html += &figure(&line, "Where everyone is. A distance is the time that a message takes over it.");
    }
    let bars = if attack.windows.is_empty() {
        ""
    } else {
        " Each bar is a stretch of time, with a dot at each step that it bears on."
    };
    html += &figure(&attack.to_svg(), &format!("{CHART}{bars}"));
    html + &steps(&attack.steps, attack.units)
}

fn steps(steps: &[Step], units: bool) -> String {
    let has_knowledge = steps.iter().any(|step| !step.learnt.is_empty());
    let row = |(index, step): (usize, &Step)| {
        let notes: String = step.notes.iter().map(|note| element(r#"div class="note""#, note)).collect();
        let learnt: String = step.learnt.iter().map(|term| wrapped("div", &element("code", term))).collect();
        let [number, time] =
            [(index + 1).to_string(), step.time.written(units)].map(|cell| element(r#"td class="short""#, &cell));
        let cells =
            [number, time, wrapped("td", &(element("code", &step.to_string()) + &notes)), wrapped("td", &learnt)];
        cells[..3 + usize::from(has_knowledge)].concat()
    };
    let headings = ["Step", "Time", "What happens", "From here on the intruder also knows"];
    table(&headings[..3 + usize::from(has_knowledge)], steps.iter().enumerate().map(row))
}

fn range(range: &SafeRange) -> String {
    let mut html = element("h2", &format!("Safe range of {} for {}: {range}", range.param, range.goal))
        + &element("p", &format!("This is {}.", range.scope()));
    if range.reason().is_none() {
        html += &figure(
            &lines::range(range),
            "The marks are in order, not to scale. A filled end belongs to the safe range.",
        );
    }
    for end in range.ends() {
        html += &(element("h3", &format!("At {} = {}", range.param, end.outside().written(range.units)))
            + &details(end.outcome()));
    }
    html
}
