//! Reads the messages of an Alice-Bob text that has one statement or brace on each line.

use super::Ground;

#[derive(Clone)]
pub struct Line {
    pub number: usize,
    pub from: String,
    pub to: String,
    pub term: Ground,
}

/// The messages on each way through the branches whose tests honest values pass.
pub fn ways(text: &str) -> Vec<Vec<Line>> {
    block(&mut text.lines(), &mut 0)
}

/// Reads up to and including the line that closes the block.
fn block(lines: &mut std::str::Lines, count: &mut usize) -> Vec<Vec<Line>> {
    let mut ways = vec![Vec::new()];
    while let Some(line) = lines.next().filter(|line| !line.starts_with('}')) {
        let tails = match line.split(' ').collect::<Vec<_>>()[..] {
            ["repeat", "{"] => block(lines, count),
            [_, "chooses", "{"] => [block(lines, count), block(lines, count)].concat(),
            ["if", _, "finds", left, sign, right, "{"] => {
                let (then, otherwise) = (block(lines, count), block(lines, count));
                if (left == right) == (sign == "==") {
                    then
                } else {
                    otherwise
                }
            }
            [from, "->", to, ..] => {
                *count += 1;
                let mut rest = line.split_once(": ").expect("a message").1;
                let term = tuple(&mut rest);
                assert_eq!(rest, ";", "in {line}");
                vec![vec![Line { number: *count, from: from.to_owned(), to: to.replace(':', ""), term }]]
            }
            _ => continue,
        };
        ways = ways.iter().flat_map(|way| tails.iter().map(move |tail| [&way[..], tail].concat())).collect();
    }
    ways
}

fn eat(rest: &mut &str, start: &str) -> bool {
    rest.strip_prefix(start).map(|after| *rest = after).is_some()
}

fn list(rest: &mut &str) -> Vec<Ground> {
    let mut terms = vec![term(rest)];
    while eat(rest, ", ") {
        terms.push(term(rest));
    }
    terms
}

fn nested(terms: Vec<Ground>) -> Ground {
    terms.into_iter().rev().reduce(|right, left| Ground::apply(",", [left, right])).expect("a term")
}

fn tuple(rest: &mut &str) -> Ground {
    nested(list(rest))
}

fn term(rest: &mut &str) -> Ground {
    if eat(rest, "{") {
        let body = tuple(rest);
        assert!(eat(rest, "}"));
        return Ground::apply("{}", [body, term(rest)]);
    }
    let name;
    (name, *rest) = rest.split_at(rest.find(|letter: char| !letter.is_alphanumeric()).expect("a `;`"));
    if !eat(rest, "(") {
        return Ground::Name(name.to_owned());
    }
    let mut arguments = list(rest);
    assert!(eat(rest, ")"));
    match name {
        "xor" => return Ground::sum(arguments),
        "shared" => arguments.sort(),
        "k" | "pk" | "sk" => {}
        _ => arguments = vec![nested(arguments)],
    }
    Ground::Apply(name.to_owned(), arguments)
}
