//! The bill of quantities, as a table and as a workbook.

use crate::extensions::helsinki;
use crate::support::{Folder, assert_close, project};

fn bill(folder: &Folder) -> Vec<csv::StringRecord> {
    let text = folder.read("quantities.csv");
    csv::Reader::from_reader(text.as_bytes())
        .records()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn a_bill_of_quantities_adds_up_to_the_cost() {
    let (folder, town) = helsinki();
    folder.write(
        "field.geojson",
        std::fs::read(project("instances/nenufar.geojson")).unwrap(),
    );
    folder.write(
        "farm.csv",
        std::fs::read(project("instances/farm-30.csv")).unwrap(),
    );
    for site in [
        format!("{town} --revenue 1500 --drop-cost 3 --opening-cost 900"),
        format!("{town} --size-costs 12:1,48:2,900:5 --method best-prim"),
        "field.geojson --max-edge 250 --soft-cost 10 --cables 3".into(),
        "farm.csv --load 2.5 --sizes 10:4,100:7 --method best-prim".into(),
    ] {
        let cost = folder.cost(&format!("solve {site} -o quantities.csv"));
        let amounts =
            |row: &csv::StringRecord| [3, 5, 6].map(|column| row[column].parse::<f64>().unwrap());
        let rows: Vec<[f64; 3]> = bill(&folder).iter().map(amounts).collect();
        assert_close(rows.iter().map(|row| row[2]).sum(), cost);
        rows.iter()
            .for_each(|[quantity, price, cost]| assert_close(quantity * price, *cost));
    }
}

#[test]
fn a_bill_tells_surfaces_apart_and_a_workbook_keeps_names_as_text() {
    let table = "wkt,role,name,surface\nPOINT (0 0),root,=1+1,\n\"LINESTRING (0 0, 100 0)\",street,,asphalt\n\
        \"LINESTRING (100 0, 130 0)\",street,,gravel\n\"LINESTRING (130 0, 150 0)\",street,,grass\nPOINT (150 10),terminal,007,\n";
    let folder = Folder::with("site.csv", table);
    folder.ok("solve site.csv --trench-cost 2 --trench-factor surface=asphalt:3 -o quantities.csv -o plan.xlsx");
    let rows: Vec<String> = bill(&folder)
        .iter()
        .map(|row| Vec::from_iter(row).join("|"))
        .collect();
    let expected = [
        "trench|asphalt||100||6|600",
        "trench|grass||20||2|40",
        "trench|gravel||30||2|60",
        "drop|||10||2|20",
        "cable|||160||1|160",
        "root|'=1+1||1|each|0|0",
    ];
    assert_eq!(rows, expected);

    use calamine::{Data, Reader};
    let mut workbook = calamine::open_workbook_auto(folder.path("plan.xlsx")).unwrap();
    let mut cell = |sheet: &str, at| workbook.worksheet_range(sheet).unwrap().get(at).cloned();
    assert_eq!(cell("Bill of quantities", (7, 6)), Some(Data::Float(880.0)));
    assert_eq!(
        cell("Trench schedule", (1, 1)),
        Some(Data::String("=1+1".into()))
    );
    assert_eq!(
        cell("Cable schedule", (1, 0)),
        Some(Data::String("007".into()))
    );
}
