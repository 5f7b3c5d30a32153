//! One site in every format and dialect, and files that must be refused.

use crate::field_formats::STEINER;
use crate::support::{Folder, assert_close, project};
use cabletrench::{ErrorKind, Method, Options, Point, Role, Scenario, Site, solve};
use fastrand::Rng;
use geographiclib_rs::{DirectGeodesic, Geodesic};
use serde_json::json;
use std::io::Write;

const CLEAN: &str = "name,x,y,role\nhütte,0,0,root\nA,30.5,0,\nB,30.5,40.25,\nC,-1200.75,40.25,\n";

pub fn solved(bytes: &[u8], scenario: &Scenario) -> cabletrench::Layout {
    let site = Site::from_bytes(bytes)
        .unwrap_or_else(|error| panic!("{error} in {}", String::from_utf8_lossy(bytes)));
    solve(&site.problem(scenario).unwrap(), &Options::new())
        .unwrap()
        .layout
}

pub fn cost(text: &str) -> f64 {
    solved(text.as_bytes(), &Scenario::new()).cost
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, words: &[&str]) {
    let error = Site::from_bytes(bytes.as_ref())
        .and_then(|site| site.problem(&Scenario::new()))
        .unwrap_err();
    assert!(
        error.kind() == ErrorKind::Input
            && words.iter().all(|word| error.to_string().contains(word)),
        "{error}"
    );
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in files {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn tables_read_alike_however_they_were_saved() {
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{}", CLEAN.replace(',', "\t"))
            .encode_utf16()
            .flat_map(order)
            .collect::<Vec<u8>>()
    };
    let dialects = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', ";").replace('.', ","),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        CLEAN.replace(',', " , "),
        CLEAN.replace(',', "   "),
        format!("# {}", CLEAN.replace(',', " ")),
        CLEAN.replace("\nA", "\n\n,,,\n# moved in May, see \"notes\"\nA"),
        format!("Survey of x and y,,,\nMay 2024\n\n{CLEAN}\n\n"),
        CLEAN
            .replace("name,x,y,role", "ID,Easting,Northing,ROLE")
            .replace("root", "Root"),
        CLEAN
            .replace("name,x,y", "Station X (m) Y (m)")
            .replace(',', " "),
        CLEAN.replace("-1200.75", "\"-1,200.75\""),
        CLEAN
            .replace(',', ";")
            .replace('.', ",")
            .replace("-1200", "−1\u{a0}200"),
        "notes,Y [m],Role,X [m],Name\n\"two\nlines, \
         quoted\",0,root,0,hütte\n,0,,30.5,A\n,40.25,terminal,3.05e1,B\n,40.25,,-1200.75,C"
            .into(),
    ];
    let encodings = [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        CLEAN.chars().map(|letter| letter as u8).collect(),
    ];
    let expected = solved(CLEAN.as_bytes(), &Scenario::new());
    assert_close(
        expected.cost,
        3.0 * 30.5
            + 2.0 * 40.25
            + 2.0 * 1200.75f64.hypot(40.25)
            + (2.0 * 30.5f64.hypot(40.25) - 30.5 - 2.0 * 40.25).min(0.0),
    );
    for bytes in dialects
        .map(String::into_bytes)
        .into_iter()
        .chain(encodings)
        .chain([std::fs::read(project("tests/data/site.xlsx")).unwrap()])
    {
        assert_eq!(
            solved(&bytes, &Scenario::new()),
            expected,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn what_could_be_read_two_ways_is_refused() {
    assert_refused("name,x,y\na,1,5,2,5\n", &["line 2", "5 cells"]);
    assert_refused("name\tx\ty\na\t1,234\t5\n", &["line 2", "--decimal"]);
    assert_refused("name;x;y\na;1.234;950\n", &["line 2", "--decimal"]);
    assert_refused("name;x;y\na;1,5;2\nb;1.5;2\n", &["one decimal mark"]);
    assert_refused(
        "name,x,y\na,0,0\n#2,1,1\n",
        &["line 3", "a name or a comment"],
    );
    assert_refused(
        "name,x,y,notes\na,0,0,\"open\nb,1,1,\n",
        &["line 2", "never closed"],
    );
    assert_refused("name,x,easting,y\na,0,0,0\n", &["--column x="]);
    assert_refused("name,x,y,lon,lat\na,0,0,0,0\n", &["both"]);
    assert_refused("name,x (km),y (m)\na,0,0\n", &["units"]);
    assert_refused("name,x,y\na,1,2\nTotal,1,2\n", &["line 3", "row of sums"]);
    assert_refused(
        ["name,x,y\né,1,2\n".as_bytes(), b"\xe9,3,4\n"].concat(),
        &["line 3", "UTF-8"],
    );
    assert_refused("name,lon,lat\na,NaN,1\n", &["line 2", "write it like"]);
    assert_refused("1 2 4.5\n2 3 1.5\n", &["no header"]);
    assert_refused("a,0,0\nb,1,1\n", &["no header"]);
    assert_refused("name,lon,lat\na,-26.8,116.7\n", &["line 2", "swapped"]);
    assert_refused("name,lon,lat\na,47°22'N,2°11'E\n", &["line 2", "swapped"]);
    assert_refused("name,lon,lat\na,2°61'E,47\n", &["line 2", "2°61"]);
}

#[test]
fn options_settle_what_a_file_leaves_open() {
    let folder = Folder::with("named.csv", "Mast,Rechts,Hoch\nhut,0,0\nA,3,4\n");
    folder.write("bare.txt", "hut 0 0\nA 3 4\n");
    folder.write("marks.tsv", "name\tx\ty\nhut\t0\t0\nA\t3,000\t4,000\n");
    folder.write("small.csv", "name,x,y\nhut,40.1,40.1\nA,40.4,40.5\n");
    assert_eq!(
        folder.cost("solve named.csv --root hut --column name=mast --column x=Rechts --column y=3"),
        10.0
    );
    assert_eq!(
        folder.cost("solve bare.txt --root hut --column name=1 --column x=2 --column y=3"),
        10.0
    );
    assert_eq!(
        ["comma", "point"]
            .map(|mark| folder.cost(&format!("solve marks.tsv --root hut --decimal {mark}"))),
        [10.0, 10_000.0]
    );
    assert_close(folder.cost("solve small.csv --root hut --crs plane"), 1.0);
    assert!(folder.cost("solve small.csv --root hut --crs lonlat") > 100_000.0);
}

#[test]
fn lengths_follow_the_geodesic_anywhere_on_earth() {
    let earth = Geodesic::wgs84();
    let mut random = Rng::with_seed(1);
    for (latitude, longitude) in [
        (47.4, 2.2),
        (-26.8, 116.8),
        (-16.8, 179.9),
        (0.0, -180.0),
        (89.9, 30.0),
    ] {
        for _ in 0..20 {
            // A far root puts the measured edge at the rim of a site 150 km across.
            let bearing = 360.0 * random.f64();
            let [root, a]: [(f64, f64); 2] =
                [-75e3, 75e3].map(|metres| earth.direct(latitude, longitude, bearing, metres));
            let metres = 10f64.powf(1.0 + 3.5 * random.f64());
            let b: (f64, f64) = earth.direct(a.0, a.1, 360.0 * random.f64(), metres);
            let mut site = Site::lon_lat();
            for (name, role, at) in [
                ("root", Role::Root, root),
                ("a", Role::Terminal, a),
                ("b", Role::Terminal, b),
            ] {
                site.add_point(Point::new(name, role).at(at.1, at.0))
                    .unwrap();
            }
            let layout = site
                .problem(&Scenario::new())
                .unwrap()
                .evaluate([("root", "a"), ("a", "b")])
                .unwrap();
            assert!(
                layout
                    .trenches
                    .iter()
                    .zip([150e3, metres])
                    .all(|(trench, true_length)| (trench.length / true_length - 1.0).abs() < 1e-4)
            );
        }
    }
}

const KML: &str = r#"<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Placemark><name>hut</name><description><![CDATA[<b>main</b><br>role: root]]></description><Point><coordinates>-0.5,-30.25,812</coordinates></Point></Placemark>
<Folder><name>Terminals</name><Placemark><name>7</name><ExtendedData><Data name="cables"><value>2</value></Data></ExtendedData>
<Point><coordinates> -0.49, -30.24 </coordinates></Point></Placemark></Folder></Document></kml>"#;

#[test]
fn one_geographic_site_has_one_optimum_in_every_format() {
    let expected = cost("name,lon,lat,role,cables\nhut,-0.5,-30.25,root,\n7,-0.49,-30.24,,2\n");
    assert!(
        (expected / 3.0
            - geographiclib_rs::InverseGeodesic::<f64>::inverse(
                &Geodesic::wgs84(),
                -30.25,
                -0.5,
                -30.24,
                -0.49
            ))
        .abs()
            < 0.01
    );
    let geojson = |crs: serde_json::Value, place: &dyn Fn(f64, f64) -> [f64; 3]| {
        let features = json!([
            {"type": "Feature", "properties": {"Role": "root", "cables": null}, "geometry": {"type": "Point", "coordinates": place(-0.5, -30.25)}},
            {"type": "Feature", "properties": {"name": 7, "cables": 2.0}, "geometry": {"type": "MultiPoint", "coordinates": [place(-0.49, -30.24)]}},
            {"type": "Feature", "properties": null, "geometry": null},
        ]);
        json!({"type": "FeatureCollection", "crs": crs, "features": features}).to_string()
    };
    let named = |name: &str| json!({"type": "name", "properties": {"name": name}});
    let mercator = |x: f64, y: f64| {
        [
            6_378_137.0 * x.to_radians(),
            6_378_137.0 * y.to_radians().tan().asinh(),
            0.0,
        ]
    };
    for text in [
        "name;Longitude;Latitude;role;cables\nhut;0°30'W;30°15′00″ S;root\n7;-0 29 24,0;S 30° \
         14,4';;2\n"
            .into(),
        "name,lon,lat,role,cables\nhut,-0:30:00,-30d15m00s,root\n7,0.49W,30°14'24\"S,,2\n".into(),
        geojson(json!(null), &|x, y| [x, y, 812.0]),
        geojson(named("urn:ogc:def:crs:OGC:1.3:CRS84"), &|x, y| [x, y, 0.0]),
        geojson(named("EPSG:4258"), &|x, y| [x, y, 0.0]),
        geojson(named("urn:ogc:def:crs:EPSG::3857"), &mercator),
        KML.into(),
    ] {
        assert!((cost(&text) - expected).abs() < 1e-4, "{text}");
    }
    assert_eq!(
        solved(
            &zipped(&[("files/icon.png", b"x"), ("doc.kml", KML.as_bytes())]),
            &Scenario::new()
        )
        .cost,
        expected
    );
    assert_refused(geojson(json!(null), &mercator), &["feature 1", "crs"]);
    assert_refused(geojson(named("EPSG:99999"), &mercator), &["99999"]);
}

#[test]
fn doubtful_sites_get_a_warning() {
    let folder = Folder::with("wide.csv", "name,lon,lat,role\na,0,0,root\nb,9,0,\n");
    folder.write(
        "swapped.csv",
        "name,lon,lat,role\na,19.09,74.04,root\nb,19.1,74.05,\n",
    );
    assert!(folder.run("solve wide.csv").err.contains("too wide"));
    assert!(folder.run("solve swapped.csv").err.contains("swapped"));
    folder.write("slip.csv", "from,to,length\nhut,Mill,1\nmill,hut,1\n");
    assert!(
        folder
            .run("solve slip.csv")
            .err
            .contains("taken as two points")
    );
    assert_eq!(folder.run("solve wide.csv -q").err, "");
}

#[test]
fn obstacles_come_from_another_file_in_any_system() {
    let folder = Folder::with(
        "points.csv",
        "name,lon,lat,role\nhut,2.19,47.37,root\nA,2.2,47.37,\n",
    );
    let ring = [
        [2.194, 47.369],
        [2.196, 47.369],
        [2.196, 47.372],
        [2.194, 47.372],
        [2.194, 47.369],
    ];
    folder.write(
        "wall.geojson",
        json!({
            "type": "Feature",
            "properties": {},
            "geometry": {"type": "MultiPolygon", "coordinates": [[ring]]},
        })
        .to_string(),
    );
    let (straight, around) = (
        folder.cost("solve points.csv"),
        folder.cost("solve points.csv --obstacles wall.geojson"),
    );
    assert!(around > 1.04 * straight);
    // The same points in UTM zone 31N, converted by PROJ. Its scale there is 0.99965.
    folder.write(
        "utm.csv",
        "name,x,y,role\nhut,438845.857,5246600.254,root\nA,439600.843,5246592.450,\n",
    );
    assert!(
        (folder.cost("solve utm.csv --crs EPSG:32631 --obstacles wall.geojson") / around - 0.99965)
            .abs()
            < 2e-5
    );
    folder.fails(
        "solve utm.csv --obstacles wall.geojson",
        2,
        &["wall.geojson", "--crs"],
    );
}

#[test]
fn limits_are_refused_at_once() {
    assert_refused(format!("{{\"type\":{}", "[".repeat(100_000)), &["JSON"]);
    assert_refused(
        format!("<kml>{}", "<Folder a='/>'>".repeat(100_000)),
        &["nest"],
    );
    assert_refused(
        "<?xml version=\"1.0\"?><!DOCTYPE kml [<!ENTITY a \"b\">]><kml/>",
        &["XML"],
    );
    assert_refused(
        "DIMENSION: 999999999999\nEDGE_WEIGHT_TYPE: EUC_2D\n",
        &["DIMENSION"],
    );
    assert_refused("SECTION Graph\nNodes 999999999999\n", &["limit"]);
    assert_refused(zipped(&[("doc.kml", &vec![b' '; 257 << 20])]), &["256 MiB"]);
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge.csv"))
        .unwrap()
        .set_len(2 << 30)
        .unwrap();
    folder.fails("solve huge.csv", 2, &["1 GiB"]);
}

#[test]
fn damaged_files_never_panic() {
    let read = |path: &str| std::fs::read(project(path)).unwrap();
    let texts = [
        CLEAN,
        KML,
        STEINER,
        "name;lon;lat;role\na;2°11'24\"E;47,5;root\nb;2d12m;47 30 N;\n",
        "# coordsys=XYZ\n0 6378137 0 25 1\n-30 6378147 40 25 b\n",
        "1.5 2 3\n4 5 6\n",
        "DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n",
        "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: \
         FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1\n1 0\n",
    ];
    let files = [
        read("tests/data/site.xlsx"),
        read("tests/data/network.csv"),
        read("instances/courtyard.geojson"),
        zipped(&[("doc.kml", KML.as_bytes())]),
    ];
    let splinters = [
        "\"", ",", ";", "\n", "-", "0", "9e99", "1e-99", "é", "°", "[", "]", "<", "#", " ", "null",
        "\u{0}",
    ];
    for (seed, sample) in texts
        .map(|text| text.as_bytes().to_vec())
        .into_iter()
        .chain(files)
        .enumerate()
    {
        let (mut random, mut refused) = (Rng::with_seed(seed as u64), 0);
        for _ in 0..1500 {
            let mut bytes = sample.clone();
            for _ in 0..random.usize(1..3) {
                let at = random.usize(..bytes.len());
                let end = (at + random.usize(..3)).min(bytes.len() - 1).max(at);
                let piece = if random.bool() {
                    splinters[random.usize(..splinters.len())]
                        .as_bytes()
                        .to_vec()
                } else {
                    (at..end)
                        .map(|_| sample[random.usize(..sample.len())])
                        .collect()
                };
                bytes.splice(at..end, piece);
            }
            let problem = Site::from_bytes(&bytes).and_then(|site| {
                site.problem(&Scenario::new())
                    .or_else(|_| site.problem(&Scenario::new().root("1")))
            });
            match problem {
                Ok(problem) => {
                    assert!(
                        solve(&problem, &Options::new().method(Method::OneOpt))
                            .unwrap()
                            .layout
                            .cost
                            .is_finite()
                    )
                }
                Err(_) => refused += 1,
            }
        }
        assert!(
            (100..1500).contains(&refused),
            "sample {seed}: {refused} refused"
        );
    }
}
