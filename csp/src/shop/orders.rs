//! Orders with their bills of materials, and the entities that they become.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rusqlite::OpenFlags;
use serde::{Deserialize, Serialize};
use tutti_fom::source::Diagnostic;

use super::ledger;
use super::sheet::{Row, Sheet};
use crate::{Context, Entity, Value};

/// More parts than this in one order are taken for a mistake, rather than filling the memory.
const PARTS_MAX: u64 = 1_000_000;

/// After this many bad rows the rest are not listed.
const FAULTS_MAX: usize = 20;

/// The columns that have a meaning. Every other becomes an attribute.
const COLUMNS: [&str; 5] = ["id", "product", "quantity", "release_time", "finished_at"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Order {
    pub id: String,
    product: String,
    quantity: u64,
    pub release_time: f64,
    /// Each part of one unit, and how many of it.
    materials: Vec<(String, u64)>,
    attributes: BTreeMap<String, Value>,
}

/// Where orders are kept.
#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    pub orders: PathBuf,
    /// A CSV file with the bills of materials, in place of a database's table.
    pub materials: Option<PathBuf>,
}

/// What an entity is to its order, as its attributes say.
pub(crate) struct Piece<'a> {
    pub order: &'a str,
    pub unit: i64,
    /// How many of the order's parts it holds.
    pub parts: u64,
    /// Whether an activity that has a controller worked on it in fast mode.
    pub is_simulated: bool,
}

impl<'a> Piece<'a> {
    pub const PARTS: &'static str = "parts";
    pub const SIMULATED: &'static str = "simulated";
    /// The attributes that a column cannot give.
    const OWN: [&'static str; 5] = ["order", "unit", "part", Self::PARTS, Self::SIMULATED];

    pub fn of(entity: &'a Entity) -> Option<Self> {
        match ["order", "unit", Self::PARTS].map(|name| entity.attributes.get(name)) {
            [Some(Value::Text(order)), Some(&Value::Integer(unit)), Some(&Value::Integer(parts @ 1..))] => {
                let is_simulated = entity.attributes.contains_key(Self::SIMULATED);
                Some(Self { order, unit, parts: parts.unsigned_abs(), is_simulated })
            }
            _ => None,
        }
    }
}

impl Order {
    pub fn parts(&self) -> u64 {
        self.materials.iter().fold(0, |sum: u64, (_, count)| sum.saturating_add(*count)).saturating_mul(self.quantity)
    }

    /// An entity for each part of each unit. Their names owe nothing to the run, as task ids are made from them.
    pub fn entities(&self, cx: &Context) -> Vec<Entity> {
        let mut entities = Vec::new();
        for unit in 1..=self.quantity {
            for (part, number) in self.materials.iter().flat_map(|(part, count)| (1..=*count).map(move |n| (part, n))) {
                let mut entity = cx.entity(format!("{}/{unit}/{part}#{number}", self.id));
                let texts = [("order", &self.id), ("product", &self.product), ("part", part)];
                let texts = texts.map(|(name, text)| (name, Value::Text(text.clone())));
                let counts = [("unit", Value::Integer(unit as i64)), (Piece::PARTS, Value::Integer(1))];
                entity.attributes = self.attributes.clone();
                entity.attributes.extend(texts.into_iter().chain(counts).map(|(name, value)| (name.to_owned(), value)));
                entities.push(entity);
            }
        }
        entities
    }

    /// The value of an attribute in each of its kinds of part.
    pub fn values_of(&self, attribute: &str) -> Vec<Option<String>> {
        match attribute {
            "part" => self.materials.iter().map(|(part, _)| Some(part.clone())).collect(),
            "product" => vec![Some(self.product.clone())],
            _ if Piece::OWN.contains(&attribute) => Vec::new(),
            _ => vec![self.attributes.get(attribute).map(Value::to_string)],
        }
    }
}

fn quantity(row: Row<'_>) -> Result<u64, Diagnostic> {
    let number = row.checked("quantity", "a whole number above 0", |number| number >= 1.0 && number.fract() == 0.0)?;
    Ok(number as u64)
}

/// The parts of each product.
type Bills = BTreeMap<String, Vec<(String, u64)>>;

fn bills(sheet: &Sheet, problems: &mut Vec<Diagnostic>) -> Bills {
    let mut bills = Bills::new();
    let mut add = |row: Row<'_>| {
        // The product is known even if the rest is bad, so that its orders are not blamed too.
        let bill = bills.entry(row.text("product")?).or_default();
        let part = row.text("part")?;
        if bill.iter().any(|(known, _)| *known == part) {
            return Err(row.fault("part", &format!("`{part}` is in this product's bill already")));
        }
        bill.push((part, quantity(row)?));
        Ok(())
    };
    problems.extend(sheet.rows().filter_map(|row| add(row).err()).collect::<Vec<_>>());
    bills
}

fn order(row: Row<'_>, columns: &[String], bills: Option<&Bills>) -> Result<Order, Diagnostic> {
    let (id, product, quantity) = (row.text("id")?, row.text("product")?, quantity(row)?);
    let materials = match bills {
        None => vec![(product.clone(), 1)],
        Some(bills) => bills.get(&product).cloned().ok_or_else(|| {
            let problem = row.fault("product", &format!("`{product}` has no bill of materials"));
            problem.suggest(&product, bills.keys().map(String::as_str))
        })?,
    };
    let release_time =
        row.cell("release_time").map(|_| row.checked("release_time", "a time of 0 or more", |time| time >= 0.0));
    let extra = columns
        .iter()
        .filter(|name| !(name.is_empty() || COLUMNS.contains(&name.as_str()) || Piece::OWN.contains(&name.as_str())));
    let attributes = extra.filter_map(|name| Some((name.clone(), row.value(name)?))).collect();
    // Adding zero turns -0.0 into 0.0.
    let order =
        Order { id, product, quantity, release_time: release_time.unwrap_or(Ok(0.0))? + 0.0, materials, attributes };
    if order.parts() > PARTS_MAX {
        return Err(row.fault("quantity", &format!("this order has more than {PARTS_MAX} parts")));
    }
    Ok(order)
}

pub(super) fn is_csv(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ["csv", "tsv", "txt"].iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

impl Store {
    fn sheets(&self) -> Result<(Sheet, Option<Sheet>), Diagnostic> {
        let path = &self.orders;
        let (orders, materials) = if is_csv(path) {
            (Sheet::read_csv(path)?, None)
        } else {
            let fault = |why: &dyn std::fmt::Display| {
                Diagnostic::error(format!("cannot read orders: {why}")).in_file(&path.display().to_string())
            };
            path.metadata().map_err(|why| fault(&why))?;
            let read = || {
                let mut database = ledger::open(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
                let snapshot = database.transaction()?;
                Ok((Sheet::read_table(&snapshot, path, "orders")?, Sheet::read_table(&snapshot, path, "materials")?))
            };
            let (orders, materials) = read().map_err(|why: rusqlite::Error| fault(&why))?;
            (orders.ok_or_else(|| fault(&"it has no table `orders`"))?, materials)
        };
        let materials = self.materials.as_deref().map(Sheet::read_csv).transpose()?.or(materials);
        orders.require(&["id", "product", "quantity"])?;
        materials.iter().try_for_each(|sheet| sheet.require(&["product", "part", "quantity"]))?;
        Ok((orders, materials))
    }

    /// The open orders in the order of their release, and what is wrong with the files. `check` may refuse an order,
    /// with the column at fault and the reason.
    pub fn read(&self, check: impl Fn(&Order) -> Result<(), (String, String)>) -> (Vec<Order>, Vec<Diagnostic>) {
        let ((sheet, materials), finished) =
            match self.sheets().and_then(|it| Ok((it, ledger::finished_beside(&self.orders)?))) {
                Ok(found) => found,
                Err(problem) => return (Vec::new(), vec![problem]),
            };
        let mut problems: Vec<_> = materials.iter().chain([&sheet]).filter_map(|sheet| sheet.warning.clone()).collect();
        let bills = materials.map(|sheet| bills(&sheet, &mut problems));
        let (mut orders, mut rows) = (Vec::new(), BTreeMap::new());
        let mut add = |row: Row<'_>| {
            let id = row.text("id")?;
            if let Some(first) = rows.insert(id.clone(), row.number) {
                return Err(row.fault("id", &format!("`{id}` is the id of row {first} too")));
            }
            if row.cell("finished_at").is_none() && !finished.contains(&id) {
                let order = order(row, &sheet.columns, bills.as_ref())?;
                check(&order).map_err(|(column, why)| row.fault(&column, &why))?;
                orders.push(order);
            }
            Ok(())
        };
        // A database has no row numbers of its own, so the id helps to find the row.
        let help = |row: Row<'_>, problem: Diagnostic| match row.cell("id") {
            Some(id) if !is_csv(&self.orders) => problem.help(format!("this is the order with the id {id}")),
            _ => problem,
        };
        problems.extend(
            sheet.rows().filter_map(|row| add(row).err().map(|problem| help(row, problem))).collect::<Vec<_>>(),
        );
        if problems.len() > FAULTS_MAX + 1 {
            let more = problems.split_off(FAULTS_MAX).len();
            problems.push(
                Diagnostic::error(format!("{more} more rows are bad")).in_file(&self.orders.display().to_string()),
            );
        }
        orders.sort_by(|a, b| a.release_time.total_cmp(&b.release_time));
        (orders, problems)
    }
}
