//! Orders in fast mode, which needs no broker.

use tutti_testkit::project_root;

use crate::{Site, fixture};

fn rows<'a>(trace: &'a str, event: &str) -> Vec<&'a str> {
    trace.lines().filter_map(|row| Some(row.split_once(&format!(",{event},"))?.1)).collect()
}

#[test]
fn the_example_runs_fast_with_no_broker_and_leaves_its_database_unchanged() {
    let site = Site::shop_floor();
    let before = std::fs::read(site.path("orders.db")).unwrap();
    let trace = site.trace("");
    assert_eq!(std::fs::read(site.path("orders.db")).unwrap(), before);
    assert_eq!(rows(&trace, "create").len(), 18);
    let shipped = ["1001/1/casing", "1001/2/casing", "1002/1/block", "1003/1/casing", "1004/1/block", "1004/2/block"];
    assert_eq!(rows(&trace, "exit"), shipped.map(|name| format!("{name}#1")));
    assert_eq!(site.trace("--sequential"), trace);

    std::fs::remove_file(site.path("orders.db")).unwrap();
    let script = std::fs::read_to_string(project_root().join("examples/shop-floor/orders.sql")).unwrap();
    site.database().execute_batch(&script).unwrap();
    assert_eq!(site.trace("--sequential"), trace);
}

#[test]
fn an_assembly_joins_only_the_parts_of_one_unit() {
    let site = Site::shop_floor();
    // The first order lacks an insert, and must not be given one of the second's.
    site.database().execute_batch("UPDATE materials SET quantity = 1 WHERE part = 'shaft'").unwrap();
    assert_eq!(rows(&site.trace("--sequential"), "exit"), ["1002/1/block#1", "1004/1/block#1", "1004/2/block#1"]);
}

pub fn with_csv(orders: impl AsRef<[u8]>) -> Site {
    let federation = "name = 'csv'\nuntil = 1000\ncontrollers.cell = {}\nfederates.cell.model = 'cell.toml'";
    let model = "sinks = ['done']\nqueues.raw = {}\nsources.orders = { orders = 'orders.csv', sink = 'done', to = 'raw' }\n\
                 activities.make = { from = 'raw', to = 'done', duration = { attribute = 'minutes' }, controller = 'cell' }";
    let site = Site::new(&[("federation.toml", federation), ("cell.toml", model)]);
    site.write("orders.csv", orders);
    site
}

#[test]
fn a_csv_file_is_read_as_any_spreadsheet_saves_it() {
    let plain = "id,product,quantity,release_time,minutes\nB,Gehäuse,1,2.5,1.5\nA,pump,2,,2\n";
    let expected = with_csv(plain).trace("--sequential");
    assert!(expected.ends_with("5.5,cell,done,exit,B/1/Gehäuse#1\n"), "{expected}");
    let german = "ID;Product;Quantity;Release time;Minutes;Note\r\n\"B\";Gehäuse;1;2,5;1,5;\"a;\r\nb\"\r\n;;;;;\r\nA; pump ;2,0;;2\r\n";
    let utf16 = format!("\u{feff}{}", plain.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [
        format!("\u{feff}{german}").into_bytes(),
        format!("sep=;\r\n{german}").into_bytes(),
        german.chars().map(|c| c as u8).collect(),
        plain.replace('\n', "\r").into_bytes(),
        utf16,
    ] {
        assert_eq!(with_csv(saved).trace("--sequential"), expected);
    }
}

#[test]
fn a_csv_file_has_its_materials_and_its_finished_orders_beside_it() {
    let site = with_csv("id,product,quantity,minutes,finished_at\nA,pump,1,1\nB,pump,1,1\nC,pump,junk,1,Monday\n");
    site.write("bom.csv", "product,part,quantity\npump,shaft,2\n");
    std::fs::copy(fixture("orders.finished.db"), site.path("orders.finished.db")).unwrap();
    let trace = site.trace("--sequential --set cell.sources.orders.materials=bom.csv");
    assert_eq!(rows(&trace, "create"), ["B/1/shaft#1", "B/1/shaft#2"]);
}

#[test]
fn each_bad_row_of_a_csv_file_is_told_by_row_and_column() {
    let site = with_csv(
        "id,product,quantity,release_time,note\nA,pump,two\n\nB,,1,,\"two\nlines\"\nA,pump,1\nC,pump,1,-4\nD,pump,1e9\n",
    );
    let expected = [
        "orders.csv",
        "row 2, column `quantity`: `two` is not a whole number above 0",
        "row 4, column `product`: it is empty",
        "row 5, column `id`: `A` is the id of row 2 too",
        "row 6, column `release_time`: `-4` is not a time of 0 or more",
        "row 7, column `quantity`: this order has more than",
    ];
    site.refuses("--trace trace.csv", &expected);
    assert!(!site.path("trace.csv").exists(), "nothing is released");
    with_csv("id,product\nA,pump\n").refuses("", &["the column `quantity` is missing"]);
    with_csv("id,product,quantity\nA,pump,1,5\n").refuses("", &["row 2, column 4: this cell has no heading"]);
    with_csv("").refuses("", &["the column `id` is missing"]);
}

#[test]
fn a_bad_database_is_refused_before_any_order_is_released() {
    for (change, expected) in [
        ("UPDATE orders SET quantity = 1.5 WHERE id = 1003", "table orders, row 3, column `quantity`: `1.5` is not"),
        (
            "UPDATE orders SET product = 'pumps' WHERE id = 1004",
            "row 4, column `product`: `pumps` has no bill of materials",
        ),
        ("UPDATE materials SET quantity = 0 WHERE part = 'stem'", "table materials, row 4, column `quantity`"),
        (
            "INSERT INTO materials VALUES ('valve', 'seal', 1)",
            "row 2, column `product`: the source `orders` has no route for the part `seal`",
        ),
        ("DROP TABLE orders", "it has no table `orders`"),
    ] {
        let site = Site::shop_floor();
        site.database().execute_batch(change).unwrap();
        site.refuses("", &["orders.db", expected]);
    }
    let site = Site::shop_floor();
    site.write("orders.db", "this is no database, but it is long enough to have a header");
    site.refuses("", &["cannot read orders: file is not a database"]);
    std::fs::remove_file(site.path("orders.db")).unwrap();
    site.refuses("", &["cannot read orders"]);
    assert!(!site.path("orders.db").exists());
}

#[test]
fn misspelt_names_are_refused_with_a_suggestion() {
    let site = Site::shop_floor();
    site.refuses("--set machining.mill.controller=machinig", &["not in [controllers]", "`machining`"]);
    site.refuses("--set machining.sources.orders.sink=shiped", &["no model has a sink `shiped`", "`shipped`"]);
    site.refuses("--control mil", &["no activity `mil` has a controller", "`mill`"]);
    site.refuses("--control mill --sequential", &["tutti-router"]);
    assert_eq!(site.try_run("--control mill --replications 2").code, Some(2));
}
