//! Every method against prices computed in high precision.

use jd_core::OptionPrices;
use jd_fourier::{Error, Fft, FftForm, Method, Pricer};
use jd_io::Document;
use serde_json::Value;

struct Case {
    id: String,
    model: String,
    is_absorbing: bool,
    spot: f64,
    call: f64,
    put: f64,
    found: Result<OptionPrices, Error>,
}

impl Case {
    /// Within the tolerance, and within the error stated.
    fn check(&self, tolerance: f64) -> OptionPrices {
        let prices = *self.found.as_ref().unwrap_or_else(|error| panic!("{}: {error}", self.id));
        let error =
            (prices.call().value() - self.call).abs().max((prices.put().value() - self.put).abs());
        assert!(error <= tolerance * self.spot, "{}: off by {error:e}", self.id);
        assert!(
            error <= prices.error(),
            "{}: off by {error:e}, stated {:e}",
            self.id,
            prices.error()
        );
        prices
    }
}

fn priced(method: Method, tolerance: f64) -> Vec<Case> {
    let document =
        Document::from_bytes("european.jsonl", include_bytes!("../data/european.jsonl")).unwrap();
    let mut pricer = Pricer::default().with_method(method).with_tolerance(tolerance).unwrap();
    let mut cases = Vec::new();
    for (line, text) in jd_io::read_price_batch(&document).zip(document.text().lines()) {
        let fields: Value = serde_json::from_str(text).unwrap();
        let model = fields["model"]["model"].as_str().unwrap().to_owned();
        let request = line.request().unwrap();
        let found = pricer
            .price_strikes(&[request.strike()], request.model(), request.expiry())
            .map(|prices| prices[0]);
        let [spot, call, put] = ["spot", "call", "put"].map(|key| fields[key].as_f64().unwrap());
        cases.push(Case {
            id: line.id().to_owned(),
            model,
            is_absorbing: fields["model"]["generator"][1][0] == 0.0,
            spot,
            call,
            put,
            found,
        });
    }
    assert_eq!(cases.len(), 402);
    cases
}

#[test]
fn the_default_meets_each_tolerance_and_states_its_error() {
    for tolerance in [1e-4, 1e-7, Pricer::DEFAULT_TOLERANCE, 1e-12] {
        priced(Method::Auto, tolerance).iter().for_each(|case| _ = case.check(tolerance));
    }
}

#[test]
fn small_prices_keep_their_relative_accuracy() {
    for (method, relative) in [(Method::Auto, 1e-5), (Method::Contour, 1e-6)] {
        for case in priced(method, 1e-10) {
            let error = case.check(1e-10).time_value().value() / case.call.min(case.put) - 1.0;
            assert!(error.abs() < relative, "{}: {error:e}", case.id);
        }
    }
}

#[test]
fn a_forced_method_is_right_or_says_that_it_failed() {
    let transforms = [FftForm::Damped, FftForm::OutOfTheMoney, FftForm::Fractional]
        .map(|form| Method::Fft(Fft::new(form)));
    for case in transforms.into_iter().chain([Method::Cos]).flat_map(|method| priced(method, 1e-10))
    {
        match case.found {
            Err(Error::NotConverged { .. }) => {
                assert!(!case.id.contains("ordinary"), "{}", case.id)
            }
            _ => _ = case.check(1e-10),
        }
    }
}

#[test]
fn the_series_is_right_to_rounding_where_it_exists() {
    for case in priced(Method::Series, 1e-10) {
        if ["black-scholes", "merton"].contains(&&*case.model)
            || (case.model == "rsjd" && case.is_absorbing)
        {
            let error = case.check(1e-14).time_value().value() / case.call.min(case.put) - 1.0;
            assert!(error.abs() < 1e-11, "{}: {error:e}", case.id);
        } else {
            assert!(
                matches!(case.found, Err(Error::Core(jd_core::Error::NoSeries { .. }))),
                "{}",
                case.id
            );
        }
    }
}
