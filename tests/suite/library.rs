//! All that the command does can be done from a program.

use crate::support::{Folder, assert_close, project};
use cabletrench::{
    Cancel, Decimal, ErrorKind, Format, Input, Junctions, Options, ReadOptions, Report, Scenario,
    Site, Solver, Trace, TraceDetail, Watch, frontier, propose_forks, solve, sweep,
};

fn read(bytes: &[u8], options: &ReadOptions) -> Result<Site, cabletrench::Error> {
    Site::read_with(
        &Input::bytes(bytes, Some("site.csv")),
        options,
        &Watch::unlimited(),
    )
}

fn courtyard() -> Site {
    Site::read(project("instances/courtyard.geojson")).unwrap()
}

#[test]
fn an_error_names_its_file_place_and_option_and_the_option_can_be_set() {
    let table = b"from\tto\tlength\nhut\tA\t1,250\n";
    let error = read(table, &ReadOptions::new()).unwrap_err();
    assert_eq!(
        (error.file(), error.option()),
        (Some("site.csv"), Some("--decimal"))
    );
    let site = read(table, &ReadOptions::new().decimal(Decimal::Comma)).unwrap();
    assert_eq!(
        solve(&site.problem(&Scenario::new()).unwrap(), &Options::new())
            .unwrap()
            .layout
            .cost,
        2.5
    );
    let error = read(b"from,to,length\na,b,1\nb,c,-2\n", &ReadOptions::new()).unwrap_err();
    assert_eq!(
        (error.kind(), error.place()),
        (ErrorKind::Input, Some("line 3"))
    );
}

#[test]
fn routing_can_be_cancelled() {
    let cancel = Cancel::new();
    cancel.cancel();
    let site = Site::read(project("instances/nenufar.geojson")).unwrap();
    let stopped = site.problem_within(&Scenario::new(), &Options::new().cancel(&cancel).watch());
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Stopped);
}

#[test]
fn each_route_is_as_long_as_its_trench() {
    let site = courtyard();
    let problem = site.problem(&Scenario::new().trench_cost(0.0)).unwrap();
    let layout = solve(&problem, &Options::new()).unwrap().layout;
    let routes = site.routes(&problem, &layout).unwrap();
    assert!(
        routes.iter().any(|route| route.len() > 2),
        "some trench should bend"
    );
    for (route, trench) in routes.iter().zip(&layout.trenches) {
        let legs = route
            .windows(2)
            .map(|leg| (leg[0][0] - leg[1][0]).hypot(leg[0][1] - leg[1][1]));
        assert_close(legs.sum(), trench.length);
    }
}

#[test]
fn reports_are_the_files_that_the_command_writes() {
    let (site, folder) = (courtyard(), Folder::new());
    let problem = site.problem(&Scenario::new()).unwrap();
    let outcome = solve(&problem, &Options::new()).unwrap();
    let report = Report::of_outcome(&site, &problem, &outcome).unwrap();
    for name in ["map.geojson", "map.dxf", "trenches.csv", "all.cables.csv"] {
        folder.ok(&format!("solve instances/courtyard.geojson -o {name}"));
        assert_eq!(
            report
                .render(Format::of(name, report.formats()).unwrap())
                .unwrap(),
            folder.read(name),
            "{name}"
        );
    }
}

#[test]
fn studies_forks_and_traces_agree_with_the_command() {
    let (site, folder, options) = (courtyard(), Folder::new(), Options::new());
    let problem = site.problem(&Scenario::new()).unwrap();
    let json = |report: Report| {
        serde_json::from_str::<serde_json::Value>(&report.render(Format::Json).unwrap()).unwrap()
    };

    let swept = sweep(&problem, &[(1.0, 1.0), (1.0, 5.0)], &[0.0], &options).unwrap();
    let expected = folder.json("sweep instances/courtyard.geojson --prices 1:1,1:5");
    assert_eq!(
        json(Report::of_sweep(&site, &swept).unwrap())["costs"],
        expected["costs"]
    );

    let found = frontier(&problem, (0.0, f64::INFINITY), &options).unwrap();
    let expected = folder.json("frontier instances/courtyard.geojson");
    assert_eq!(
        json(Report::of_frontier(&site, &found).unwrap())["key_layouts"],
        expected["key_layouts"]
    );

    let cornered = site
        .problem(&Scenario::new().junctions(Junctions::Corners))
        .unwrap();
    let (forked, start) = propose_forks(&site, &cornered, &options).unwrap();
    let cost = solve(&forked, &options.clone().start(start))
        .unwrap()
        .layout
        .cost;
    assert_close(
        cost,
        folder.cost("solve instances/courtyard.geojson --junctions auto"),
    );

    let mut lines = Vec::new();
    Solver::new(&problem, &options)
        .trace(&mut lines, TraceDetail::Steps)
        .run()
        .unwrap();
    let trace = Trace::read(&Input::bytes(&lines, None), &Watch::unlimited()).unwrap();
    assert!(
        Report::of_trace(&trace)
            .render(Format::Text)
            .unwrap()
            .contains("optimal")
    );
}
