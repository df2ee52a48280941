//! Keeps the table in `docs/services.md` true to the code.

use std::collections::BTreeMap;

use tutti_proto::{CALLBACKS, SERVICES, Service, ServiceGroup};

use crate::stage::check_recorded;

/// What follows this heading is generated, but for the last column, which is kept as it was written.
const HEADING: &str = "## Every service\n";

fn row(service: &Service, is_callback: bool, choices: &mut BTreeMap<&str, &str>) -> String {
    let forms: Vec<String> = service.forms.iter().map(|form| form.wire_name()).collect();
    let name =
        format!("`{}`{}", forms.iter().min_by_key(|form| form.len()).unwrap(), if is_callback { " †" } else { "" });
    let clause = if service.clause.is_empty() { "Tutti's" } else { service.clause };
    format!("| {clause} | {name} | {} | {} |\n", forms.len(), choices.remove(&*name).unwrap_or_default())
}

#[test]
fn the_table_of_services_is_current() {
    let path = tutti_testkit::project_root().join("docs/services.md");
    let page = std::fs::read_to_string(&path).unwrap();
    let (introduction, tables) = page.split_once(HEADING).unwrap();
    let cells = tables.lines().map(|line| line.split('|').map(str::trim).collect::<Vec<_>>());
    let mut choices =
        cells.filter(|cells| cells.len() == 6 && cells[2].starts_with('`')).map(|cells| (cells[2], cells[4])).collect();
    let titles = ["Federation", "Declaration", "Object", "Ownership", "Time", "Data distribution"]
        .map(|it| format!("{it} management"));
    let mut text = format!("{introduction}{HEADING}");
    for (group, title) in ServiceGroup::ALL.iter().zip(titles.iter().map(String::as_str).chain(["Support services"])) {
        text += &format!(
            "\n### {title}\n\n| Clause | Service | Forms | Where the standard leaves a choice |\n| --- | --- | --- | --- |\n"
        );
        let all = SERVICES.iter().map(|it| (it, false)).chain(CALLBACKS.iter().map(|it| (it, true)));
        let mut rows: Vec<_> = all.filter(|(service, _)| service.group == *group).collect();
        rows.sort_by_key(|(service, _)| {
            service.clause.split_once('.').map_or(u32::MAX, |(_, number)| number.parse().unwrap())
        });
        text.extend(rows.into_iter().map(|(service, is_callback)| row(service, is_callback, &mut choices)));
    }
    assert!(choices.is_empty(), "no such services: {choices:?}");
    check_recorded(&path, &text);
}
