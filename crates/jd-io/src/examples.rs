//! The files built into the crate.

use jd_math::text::{list, suggestion};

use crate::Error;
use crate::error::quoted;

/// A built-in input, which any file argument reaches as `example:NAME`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Example {
    name: &'static str,
    description: &'static str,
    text: &'static str,
    notice: Option<&'static str>,
}

const EXAMPLES: &[Example] = &[
    Example {
        name: "dax",
        description: "104 DAX implied volatilities of 5 July 2002 (Sepp 2003, by way of QuantLib)",
        text: include_str!("../data/dax_2002-07-05_iv.csv"),
        notice: Some(include_str!("../data/NOTICE")),
    },
    Example {
        name: "dax-bates",
        description: "The Bates model fitted to example:dax",
        text: include_str!("../data/dax-bates.json"),
        notice: None,
    },
    Example {
        name: "chain",
        description: "Bids and asks of American options on a made-up share, simulated under the Bates model",
        text: include_str!("../data/simulated_chain.csv"),
        notice: None,
    },
    Example {
        name: "treasury",
        description: "US Treasury zero rates of 5 February 2021, 1 to 30 years (Federal Reserve, as printed by Aggarwal et al. 2021)",
        text: include_str!("../data/treasury_zero_2021-02-05.csv"),
        notice: Some(
            "Zero yields published by the Federal Reserve Board (Gürkaynak, Sack and Wright 2006).\n",
        ),
    },
    Example {
        name: "sp500",
        description: "Daily closes of the S&P 500, 1999 to 2018 (by way of the Python package arch)",
        text: include_str!("../data/sp500_1999-2018.csv"),
        notice: Some(include_str!("../data/NOTICE-sp500")),
    },
    Example {
        name: "short-rate",
        description: "Ten years of a simulated weekly short rate, under jump-Vasicek",
        text: include_str!("../data/simulated_short_rate.csv"),
        notice: None,
    },
    Example {
        name: "firm",
        description: "Two years of share prices of a simulated firm, whose assets follow RSJD",
        text: include_str!("../data/simulated_firm_prices.csv"),
        notice: None,
    },
    Example {
        name: "firm-sheets",
        description: "Made-up quarterly balance sheets of the simulated firm in example:firm",
        text: include_str!("../data/simulated_firm_sheets.csv"),
        notice: None,
    },
    Example {
        name: "earthquakes",
        description: "Deaths in the 21 earthquakes of 1900 to 2011 with 20,000 or more (USGS, as printed by Clark)",
        text: include_str!("../data/earthquake_deaths.csv"),
        notice: Some("Estimates published by the US Geological Survey.\n"),
    },
    Example {
        name: "weather",
        description: "The 36 US weather losses of 1980 to 2011 over $5 billion, in thousands of 2012 dollars (NOAA, as printed by Clark)",
        text: include_str!("../data/weather_losses.csv"),
        notice: Some("Estimates published by NOAA's National Climatic Data Center.\n"),
    },
    Example {
        name: "esg",
        description: "A risk-neutral scenario configuration: three assets, stochastic rates, 30 years (made-up parameters)",
        text: include_str!("../data/esg.toml"),
        notice: None,
    },
    Example {
        name: "payoffs",
        description: "Discounted payoffs of five instruments on 400 simulated lognormal paths, for `jd reweight`",
        text: include_str!("../data/payoffs.csv"),
        notice: None,
    },
    Example {
        name: "targets",
        description: "Made-up prices of four of the instruments in example:payoffs",
        text: include_str!("../data/targets.csv"),
        notice: None,
    },
];

impl Example {
    /// Every example.
    pub fn all() -> &'static [Self] {
        EXAMPLES
    }

    /// The example of this name.
    ///
    /// # Errors
    /// If there is none; the message lists the names.
    pub fn named(name: &str) -> Result<Self, Error> {
        EXAMPLES.iter().find(|example| example.name == name).copied().ok_or_else(|| {
            let guess = suggestion(name, EXAMPLES.iter().map(Self::name));
            let names = list(EXAMPLES.iter().map(Self::name));
            Error::new(format!("unknown example {}{guess}; the examples are {names}", quoted(name)))
        })
    }

    /// The name, without `example:`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it holds, in one line.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// The file itself.
    pub fn text(&self) -> &'static str {
        self.text
    }

    /// The copyright and licence notice, for data from a third party.
    pub fn notice(&self) -> Option<&'static str> {
        self.notice
    }
}
