//! Writes the `.proto` files of the calls and callbacks from the tables. Run with `UPDATE=1` after changing a table.

use std::fmt::Write;

use tutti_proto::{CALLBACKS, FIRST_EXTENSION, Form, SERVICES, Service};

fn capitalised(name: &str) -> String {
    name[..1].to_uppercase() + &name[1..]
}

fn fields(form: &Form) -> Vec<String> {
    let mut fields = Vec::new();
    for (number, (name, kind)) in (1..).zip(form.arguments) {
        if *kind == "Timestamp" {
            let parts = [
                "LogicalTime time",
                "OrderType sentOrderType",
                "OrderType receivedOrderType",
                "MessageRetractionHandle optionalRetraction",
            ];
            fields.extend((number..).zip(parts).map(|(number, part)| format!("{part} = {number};")));
            fields.push(format!("Microstep microstep = {FIRST_EXTENSION};"));
        } else {
            let name = name.split('_').map(String::from).reduce(|name, word| name + &capitalised(&word)).unwrap();
            fields.push(format!("{kind} {name} = {number};"));
        }
    }
    fields
}

fn write_message(file: &mut String, name: &str, fields: &[String]) {
    let one_line =
        format!("message {name} {{{}}}", fields.iter().map(|field| format!(" {field} ")).collect::<String>());
    match one_line.len() <= 120 {
        true => writeln!(file, "{}", one_line.replace("  ", " ")),
        false => writeln!(file, "message {name} {{\n  {}\n}}", fields.join("\n  ")),
    }
    .unwrap();
}

fn write_envelope(file: &mut String, name: &str, mut members: Vec<(u32, String)>) {
    members.sort();
    writeln!(file, "\nmessage {name} {{\n  oneof kind {{").unwrap();
    for (number, member) in members {
        writeln!(file, "    {} {member} = {number};", capitalised(&member)).unwrap();
    }
    file.push_str("  }\n}\n");
}

fn schema(table: &[Service], source: &str, are_calls: bool) -> String {
    let mut file = format!(
        "// Generated from src/{source} by `UPDATE=1 cargo test -p tutti-proto`. Numbers from {FIRST_EXTENSION} are Tutti's own.\n\
         syntax = \"proto3\";\n\npackage tutti.v1;\n\nimport \"tutti/v1/types.proto\";\n"
    );
    let (mut requests, mut responses) = (Vec::new(), vec![(1, "exceptionData".to_owned())]);
    for service in table {
        writeln!(file, "\n// {}", service.summary).unwrap();
        for form in service.forms {
            let request = form.wire_name() + if are_calls { "Request" } else { "" };
            write_message(&mut file, &capitalised(&request), &fields(form));
            requests.push((form.number, request));
            if are_calls {
                let response = form.wire_name() + "Response";
                let name = if form.result == "ConfigurationResult" { "configurationResult" } else { "result" };
                let result = (!form.result.is_empty()).then(|| format!("{} {name} = 1;", form.result));
                write_message(&mut file, &capitalised(&response), result.as_slice());
                responses.push((form.number + 1, response));
            }
        }
    }
    write_envelope(&mut file, if are_calls { "CallRequest" } else { "CallbackRequest" }, requests);
    if are_calls {
        write_envelope(&mut file, "CallResponse", responses);
    }
    file
}

#[test]
fn the_proto_files_are_up_to_date() {
    let files =
        [("calls", schema(SERVICES, "services.rs", true)), ("callbacks", schema(CALLBACKS, "callbacks.rs", false))];
    for (name, wanted) in files {
        let path = format!("{}/tutti/v1/{name}.proto", env!("CARGO_MANIFEST_DIR"));
        if std::env::var_os("UPDATE").is_some() {
            std::fs::write(&path, &wanted).unwrap();
        }
        let found = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        assert!(found == wanted, "{name}.proto is stale: run `UPDATE=1 cargo test -p tutti-proto`");
    }
}
