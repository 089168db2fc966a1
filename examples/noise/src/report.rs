//! What the example prints.

use crate::Handshake;
use protoclock_examples::tables::columns;

/// A row for each payload, with its source and destination level.
pub fn table(handshakes: &[Handshake]) -> Result<String, String> {
    let mut rows = vec![["pattern", "message", "source", "destination"].map(str::to_owned).to_vec()];
    let mut is_proved = true;
    for handshake in handshakes {
        for payload in handshake.payloads() {
            let levels = payload.levels()?;
            let name = if payload.number == 1 { handshake.pattern().name() } else { "" };
            let note = if levels.is_proved { "" } else { "within the bound on runs" };
            let (source, destination) = (levels.source.to_string(), levels.destination.to_string());
            rows.push(vec![name.to_owned(), payload.message, source, destination, note.to_owned()]);
            is_proved &= levels.is_proved;
        }
    }
    let scope = if is_proved { "\nEvery level is proved for any number of runs.\n" } else { "" };
    Ok(columns(&rows) + scope)
}

/// One pattern's protocol, its levels, and the threats to each payload.
pub fn details(handshake: &Handshake) -> Result<String, String> {
    let source = handshake.pattern().source();
    let protocol: String = source.split_inclusive('\n').filter(|line| !line.starts_with("goal ")).collect();
    let threats: String = handshake.payloads().flat_map(|it| it.threats()).map(|it| format!("\n{it}\n")).collect();
    Ok(format!("{protocol}\n{}{threats}", table(std::slice::from_ref(handshake))?))
}
