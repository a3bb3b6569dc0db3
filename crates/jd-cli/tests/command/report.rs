//! Pages, accounts of the inputs, help and completions.

use std::fs;

use crate::{keys, run, run_in, run_with};

fn page(arguments: &str, input: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let (plain, with_page) = (
        run_in(folder.path(), arguments, input),
        run_in(folder.path(), &format!("{arguments} --report page.html"), input),
    );
    assert_eq!((with_page.code, &with_page.stdout), (0, &plain.stdout), "{}", with_page.stderr);
    fs::read_to_string(folder.path().join("page.html")).unwrap()
}

#[test]
fn each_result_has_its_plots() {
    let model = "merton:sigma=0.2,jump_intensity=0.2,jump_mean=-0.3,jump_vol=0.2";
    for (arguments, titles) in [
        (
            "calibrate heston example:dax",
            &["Smile at 13 days", "Residuals by strike", "Residuals by maturity"][..],
        ),
        ("rates fit vasicek example:treasury", &["Zero yields", "Residuals of the zero yields"]),
        ("rates fit parabola example:treasury", &["Residuals of the prices"]),
        (
            "rates price cir:r0=0.05,kappa=0.1,theta=0.1,sigma=0.1 --maturity 10",
            &["The model's curve"],
        ),
        (
            "estimate rsjd example:sp500 --starts 1",
            &[
                "Density of the log returns",
                "Quantile against quantile",
                "a jump under rsjd",
                "Regimes under rsjd",
            ],
        ),
        (
            "estimate vasicek example:short-rate --steps-per-year 52",
            &["Density of the changes", ">vasicek<"],
        ),
        (
            &format!("credit price {model} --assets 100 --debt 70 --maturity 5"),
            &["Spread curve", "Default probability"],
        ),
        (
            "credit fit black-scholes example:firm --balance-sheet example:firm-sheets --rate 0.03",
            &["90% interval", "Assets, equity and liabilities"],
        ),
        (
            "pareto fit example:earthquakes --threshold 20000 --bootstrap 0",
            &["Pareto, shape 0.571, up to 437200", "Pareto, shape 0.9, no limit"],
        ),
        (
            "aggregate --frequency poisson:mean=5 --severity exponential:mean=1",
            &["Distribution of the aggregate loss", "quantiles listed"],
        ),
        (
            &format!("simulate {model} --spot 100 --maturity 1 --strike 100 --paths 4096"),
            &["Convergence", "without simulation"],
        ),
        ("reweight example:payoffs example:targets", &["Distribution of the weights"]),
        (
            &format!("price {model} --spot 100 --maturity 1 --strike 90,110"),
            &["Calls", "Implied volatilities"],
        ),
        (&format!("distribution {model} --spot 100 --maturity 1"), &["Density of the price"]),
    ] {
        let page = page(arguments, "");
        let (plots, rest) = page.split_once("<h2>Result</h2>").unwrap();
        titles.iter().for_each(|title| assert!(plots.contains(title), "{arguments}: {title}"));
        assert!(plots.contains(&format!("<code>jd {arguments} --report page.html</code>")));
        assert_eq!(rest.contains("<h2>Inputs</h2>"), arguments.contains("example:"));
        assert!(
            !["NaN", "inf ", "src=", "href=", "<script"].iter().any(|word| plots.contains(word)),
            "{arguments}"
        );
    }
}

#[test]
fn a_name_stays_text_in_every_page() {
    let folder = tempfile::tempdir().unwrap();
    let config = "years = 2\ntrials = 200\nrates.curve = 0.02\n[[assets]]\nname = '<script>\"&'\nmodel = 'black-scholes:sigma=0.2'";
    for (arguments, title) in [
        ("scenarios - --out s.csv", "total_return_index, 200 trials"),
        ("validate - s.csv", "Implied volatility at 100% of the forward"),
    ] {
        assert_eq!(
            run_in(folder.path(), &format!("{arguments} --report page.html"), config).code,
            0
        );
        let page = fs::read_to_string(folder.path().join("page.html")).unwrap();
        assert!(
            page.contains(title)
                && page.contains("&lt;script&gt;&quot;&amp;")
                && !page.contains("<script")
        );
    }
    let page = page(
        "pareto fit - --threshold 1 --method mle --bootstrap 0 --column <script>",
        "<script>,=1+1\n1,0\n2,0\n3,0\n5,0\n9,0\n",
    );
    assert!(page.contains("'&lt;script&gt;'") && !page.contains("<script"));
}

#[test]
fn a_page_needs_a_file_of_its_own() {
    run("calibrate heston example:dax --report fit.csv").assert_fails(2, "ends in .html");
    run("calibrate heston example:dax --report a.html --out a.html")
        .assert_fails(2, "a file of its own");
    run_with("price --batch - --report a.html", "{}").assert_fails(2, "a batch has no page");
}

#[test]
fn a_run_says_how_it_read_its_file() {
    let series = "Tag;Kurs\n01.02.2024;10,5\n02.02.2024;NA\n05.02.2024;10,7\n06.02.2024;10,2\n07.02.2024;10,4\n08.02.2024;10,9\n09.02.2024;10,1\n";
    run_with("estimate black-scholes - --column Kurs", series).assert_fails(2, "give --date-order");
    let done = run_with("estimate black-scholes - --column Kurs --date-order dmy --json", series);
    assert!(done.stderr.starts_with(
        "read: standard input (UTF-8, semicolons, decimal commas, header on line 1)\n  columns: date from `Tag` and price from `Kurs`\n  rows: 6 used; dropped 1 missing value\n  dates: 2024-02-01 to 2024-02-09\n"
    ), "{}", done.stderr);
    let input = &done.json()["inputs"][0];
    assert_eq!(keys(input), ["file", "form", "columns", "rows_used", "rows_dropped", "notes"]);
    assert_eq!(input["rows_dropped"]["missing_value"], 1);
}

#[test]
fn every_command_has_an_example_and_completions() {
    fn commands(help: &str) -> Vec<String> {
        let listed = help
            .lines()
            .skip_while(|&line| line != "Commands:")
            .skip(1)
            .take_while(|line| !line.is_empty());
        listed
            .filter_map(|line| line.split_whitespace().next())
            .filter(|&name| name != "help")
            .map(str::to_owned)
            .collect()
    }
    let (mut paths, script) = (vec![String::new()], run("completions bash").stdout);
    while let Some(path) = paths.pop() {
        let help = run(&format!("{path} --help")).stdout;
        assert!(help.contains("Example") && help.contains(&format!("  jd{path} ")), "{path}");
        for name in commands(&help) {
            assert!(script.contains(&name));
            paths.push(format!("{path} {name}"));
        }
    }
}

#[test]
fn a_slip_gets_a_suggestion() {
    run("calibrate hestno example:dax").assert_fails(2, "did you mean `heston`?");
    run("calibrate heston example:dxa").assert_fails(2, "did you mean `dax`?");
    run("calibrate heston example:dax --fix kapa=2").assert_fails(2, "did you mean `kappa`?");
    run("price black-scholes:sigam=0.2 --spot 1 --maturity 1 --strike 1")
        .assert_fails(2, "did you mean `sigma`?");
    run("rates fit vasicke example:treasury").assert_fails(2, "did you mean `vasicek`?");
}
