//! Option chains: one made-up chain in the layout of each publisher, and what its rows and dates mean.

use jd_calib::{Exercise, Quote};
use jd_core::{Expiry, OptionType};
use jd_io::{
    DateOrder, Document, DropReason, Error, QuoteUnit, RateUnit, ReadOptions, SurfaceFile,
    SurfaceReader,
};

use crate::{assert_refused, document};

const VOL: f64 = 0.25;
/// The quotes are of Thursday 1 February 2024. These are the months of the expiries, on the 15th, and their
/// days from then. Neither is in summer time, so a close is a whole number of days away.
const EXPIRIES: [(u32, f64); 2] = [(2, 14.0), (11, 288.0)];

struct Line {
    month: u32,
    days: f64,
    strike: u32,
    /// The bid and the ask of the call, and of the put.
    prices: [[f64; 2]; 2],
}

fn lines() -> Vec<Line> {
    let line = |(month, days): (u32, f64), strike: u32| {
        let expiry = Expiry::new(days / 365.0, 1000.0).unwrap();
        let prices = [OptionType::Call, OptionType::Put].map(|kind| {
            let price = Quote::from_vol(strike.into(), VOL, &expiry).unwrap().price()
                + kind.payoff(1000.0, strike.into());
            [price - 0.25, price + 0.25]
        });
        Line { month, days, strike, prices }
    };
    EXPIRIES
        .into_iter()
        .flat_map(|expiry| [905, 950, 975, 1025, 1050, 1075].map(|strike| line(expiry, strike)))
        .collect()
}

fn by_line(header: &str, row: impl Fn(&Line) -> String) -> String {
    lines().iter().fold(format!("{header}\n"), |text, line| text + &row(line) + "\n")
}

/// `row` takes the letter of the type, the bid and the ask.
fn by_option(header: &str, row: impl Fn(&Line, char, f64, f64) -> String) -> String {
    by_line(header, |line| {
        ['C', 'P']
            .into_iter()
            .zip(line.prices)
            .map(|(letter, [bid, ask])| row(line, letter, bid, ask))
            .collect::<Vec<_>>()
            .join("\n")
    })
}

fn symbol(root: &str, line: &Line, letter: char) -> String {
    format!("{root}24{:02}15{letter}{:05}000", line.month, line.strike)
}

fn cboe_line(root: &str, date: &str, line: &Line) -> String {
    let [call, put] = [0, 1].map(|side| {
        format!(
            "{},0,0,{},{},0,0.3",
            symbol(root, line, ['C', 'P'][side]),
            line.prices[side][0],
            line.prices[side][1]
        )
    });
    format!("{date},{call},{}.000,{put}", line.strike)
}

const CBOE: &str =
    "Expiration Date,Calls,Last Sale,Net,Bid,Ask,Vol,IV,Strike,Puts,Last Sale,Net,Bid,Ask,Vol,IV";

pub(crate) fn cboe() -> String {
    let title = "\nS&P 500 INDEX,Last: 1000.0,Change:  2.5\n\"Date: February 1, 2024 at 4:00 PM EST\",Bid: 990,Ask: 1010";
    by_line(&format!("{title}\n{CBOE}"), |line| {
        cboe_line("SPXW", if line.month == 2 { "Thu Feb 15 2024" } else { "Fri Nov 15 2024" }, line)
    })
}

pub(crate) fn deribit() -> String {
    // The time is 08:00 UTC.
    by_option(
        ",instrument_name,underlying_price,timestamp,stats,mark_iv,best_bid_price,best_ask_price",
        |line, letter, bid, ask| {
            let month = if line.month == 2 { "FEB" } else { "NOV" };
            format!(
                "0,ETH-15{month}24-{}-{letter},1000,1706774400000,\"{{'low': 1, 'high': 2}}\",25.1,{},{}",
                line.strike,
                bid / 1000.0,
                ask / 1000.0
            )
        },
    )
}

fn yfinance(root: &str) -> String {
    by_option(
        ",contractSymbol,lastTradeDate,strike,lastPrice,bid,ask,impliedVolatility",
        |line, letter, bid, ask| {
            format!(
                "0,{},2024-01-31 19:37:33+00:00,{}.0,1,{bid},{ask},0.9",
                symbol(root, line, letter),
                line.strike
            )
        },
    )
}

fn option_metrics(date: &str) -> String {
    by_option(
        "secid,date,exdate,cp_flag,strike_price,best_bid,best_offer,exercise_style",
        |line, letter, bid, ask| {
            format!("1,{date},2024{:02}15,{letter},{}000,{bid},{ask},E", line.month, line.strike)
        },
    )
}

pub(crate) fn read(reader: SurfaceReader, text: &str) -> Result<SurfaceFile, Error> {
    reader.read(&document(text)?)
}

pub(crate) fn plain() -> SurfaceReader {
    SurfaceReader::default()
}

#[track_caller]
fn assert_is_the_chain(file: &SurfaceFile) {
    assert_eq!(file.surface().quotes().len(), 12);
    for (quote, line) in file.surface().quotes().iter().zip(lines()) {
        assert_eq!(quote.strike(), f64::from(line.strike));
        assert!(
            (quote.expiry().maturity() - line.days / 365.0).abs() < 1e-12
                && (quote.implied_vol() - VOL).abs() < 1e-9,
            "{quote:?}"
        );
    }
    let dropped: usize = file.account().dropped().map(|(_, count)| count).sum();
    assert_eq!((file.account().rows_used(), dropped), (12, file.dropped().len()));
}

#[test]
fn each_layout_gives_the_same_quotes() {
    let older = by_line(
        &format!(
            "^SPX (Standard & Poors 500 Index),1000,0.1\nFeb 01 2024 @ 16:00 ET,Bid,990,Ask,1010,\n{CBOE}"
        ),
        |line| cboe_line("SPXW", &format!("{:02}/15/2024", line.month), line),
    );
    let oldest = by_line(
        "SPX (S&P 500 INDEX),1000.00,+7.24,\nFeb 01 2024 @ 16:00 ET,\nCalls,Last Sale,Bid,Ask,Vol,Puts,Last Sale,Bid,Ask,Vol,",
        |line| {
            let side = |side: usize| {
                let letter = char::from(b'A' + (line.month - 1) as u8 + 12 * side as u8);
                format!(
                    "24 Mon {0}.00 (SPXW2415{letter}{0}-E),0,{1},{2},0,",
                    line.strike, line.prices[side][0], line.prices[side][1]
                )
            };
            side(0) + &side(1)
        },
    );
    let prefixed = by_line(
        "[QUOTE_DATE];[EXPIRE_DATE];[P_BID];[P_ASK];[STRIKE];[C_BID];[C_ASK]",
        |Line { month, strike, prices: [call, put], .. }| {
            format!(
                "2024-02-01;2024-{month:02}-15;{};{};{strike};{};{}",
                put[0], put[1], call[0], call[1]
            )
            .replace('.', ",")
        },
    );
    let through_pandas = cboe().replace(
        "Puts,Last Sale,Net,Bid,Ask,Vol,IV",
        "Puts,Last Sale.1,Net.1,Bid.1,Ask.1,Vol.1,IV.1",
    );
    let readable = deribit().replace("1706774400000", "2024-02-01 08:00:00");
    for text in [
        cboe(),
        through_pandas,
        readable,
        older,
        oldest,
        prefixed,
        deribit(),
        option_metrics("20240201"),
    ] {
        let file = read(plain(), &text).unwrap();
        assert_is_the_chain(&file);
        assert_eq!(file.warnings(), [""; 0]);
    }
    assert_is_the_chain(&read(plain().with_date("2024-02-01"), &yfinance("SPXW")).unwrap());
}

#[test]
fn what_is_missing_is_asked_for_by_its_flag() {
    assert_refused(
        read(plain(), &yfinance("SPXW")),
        "give --date YYYY-MM-DD (its latest trade is on 2024-01-31)",
    );
    let calls: String =
        yfinance("SPXW").split_inclusive('\n').filter(|line| !line.contains("15P")).collect();
    assert_refused(read(plain().with_date("2024-02-01"), &calls), "give --spot");
    let file = read(plain().with_date("2024-02-01").with_spot(1000.0), &calls).unwrap();
    assert!(file.surface().quotes().iter().all(|quote| (quote.implied_vol() - VOL).abs() < 1e-9));
    let bare = "strike,implied_vol,spot\n100,0.2,100";
    assert_refused(read(plain(), bare), "or --expiry");
    let file = read(plain().with_date("2024-02-01").with_expiry("2025-01-31"), bare).unwrap();
    assert_eq!(file.surface().quotes()[0].expiry().maturity(), 1.0);
}

#[test]
fn one_day_and_one_root_make_a_surface() {
    let panel = option_metrics("20240201") + &option_metrics("20240131");
    assert_refused(
        read(plain(), &panel),
        "quotes from 2024-01-31 to 2024-02-01; choose one of its days by --date",
    );
    assert_is_the_chain(&read(plain().with_date("2024-02-01"), &panel).unwrap());

    let securities =
        option_metrics("20240201") + &option_metrics("20240201").replace("\n1,", "\n12,");
    assert_refused(read(plain(), &securities), "options on `1` and `12`");
    assert!(read(plain(), &deribit().repeat(2)).unwrap().warnings()[0].contains("both count"));
    assert_refused(read(plain(), &format!("Exported on 2024-02-09{}", cboe())), "give --date");
    let evening = read(
        plain(),
        &deribit().replace("1706774400000", "2/1/2024 8:00 PM").replace("2/1/", "Feb 1 "),
    )
    .unwrap();
    assert_eq!(evening.surface().quotes()[0].expiry().maturity(), 13.5 / 365.0);

    // On a day when both roots settle at the close, they are rivals.
    let weekly =
        cboe() + &cboe_line("SPX", "Thu Feb 15 2024", &Line { strike: 1200, ..lines().remove(0) });
    let expired = weekly.clone() + "\n" + &cboe_line("SPX", "Thu Feb 01 2024", &lines()[0]);
    let reasons = |file: SurfaceFile| {
        file.dropped()
            .iter()
            .map(|row| row.reason())
            .filter(|&reason| reason != DropReason::InTheMoney)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        reasons(read(plain(), &expired).unwrap()),
        [DropReason::OtherRoot, DropReason::OtherRoot, DropReason::Expired, DropReason::Expired]
    );
    assert_is_the_chain(&read(plain().with_root("spxw"), &weekly).unwrap());

    let (two, dated) = (yfinance("AAPL") + &yfinance("MSFT"), plain().with_date("2024-02-01"));
    assert_refused(read(dated.clone(), &two), "options on `AAPL` and `MSFT`; choose one by --root");
    assert!(
        read(dated.with_root("MSFT"), &two).unwrap().warnings()[0]
            .contains("options on `MSFT` are taken as American")
    );
}

#[test]
fn stale_spots_and_quotes_do_not_reach_the_fit() {
    let file = read(plain(), &cboe().replace("Last: 1000.0", "Last: 1030.0")).unwrap();
    assert_is_the_chain(&file);
    assert!(file.warnings()[0].contains("the spot 1030 looks stale"));
    let puts = [(800, 1.0), (825, 2.0), (850, 60.0), (875, 5.0), (900, 8.0), (925, 12.0)]
        .map(|(strike, bid)| format!("0.2,{strike},put,{bid},{},1000\n", bid + 0.5));
    let file = read(plain(), &("maturity,strike,type,bid,ask,spot\n".to_owned() + &puts.concat()))
        .unwrap();
    assert_eq!(
        file.dropped().iter().map(|row| (row.line(), row.reason())).collect::<Vec<_>>(),
        [(4, DropReason::Stale)]
    );
}

#[test]
fn units_come_from_the_file_or_from_the_user() {
    let days = by_option("contractSymbol,bid,ask,timetoMaturity", |line, letter, bid, ask| {
        format!("{},{bid},{ask},{}", symbol("SPXW", line, letter), line.days)
    });
    assert_is_the_chain(&read(plain(), &days).unwrap());
    let coin = by_option("days,strike,type,bid,ask,underlying_price", |line, letter, bid, ask| {
        format!("{},{},{letter},{},{},1000", line.days, line.strike, bid / 1e3, ask / 1e3)
    });
    assert_refused(read(plain(), &coin), "--unit price=coin");
    assert_is_the_chain(&read(plain().with_unit(QuoteUnit::Coin), &coin).unwrap());

    let text = "Tag;Ende;K;Marktvola;vol;spot\n01.02.2024;01.03.2024;100;20,5;7;100";
    let options = [("date", "Tag"), ("expiry", "Ende"), ("implied_vol", "Marktvola")]
        .into_iter()
        .fold(ReadOptions::default(), |options, (field, title)| {
            options.with_column(field, title).unwrap()
        });
    let with = |options: &ReadOptions, reader: SurfaceReader| {
        reader.read(&Document::from_bytes_with("input", text.as_bytes(), options)?)
    };
    assert_refused(with(&options, plain()), "give --date-order");
    let options = options.with_date_order(DateOrder::DayFirst);
    assert_refused(with(&options, plain()), "give --unit implied_vol=percent");
    let file = with(&options, plain().with_unit(QuoteUnit::Vol(RateUnit::Percent))).unwrap();
    assert_eq!(
        (file.surface().quotes()[0].implied_vol(), file.surface().quotes()[0].expiry().maturity()),
        (0.205, 29.0 / 365.0)
    );
    assert!(
        file.account().to_string().contains("implied_vol from `Marktvola` (percent)"),
        "{}",
        file.account()
    );
}

/// The days to expiry of each row, which has the cells of `header` and a made-up quote.
fn days(reader: SurfaceReader, header: &str, rows: &[&str]) -> Vec<f64> {
    let text = rows
        .iter()
        .fold(format!("{header},strike,iv,spot\n"), |text, row| text + row + ",100,0.2,100\n");
    let file = read(reader, &text).unwrap();
    file.surface().quotes().iter().map(|quote| 365.0 * quote.expiry().maturity()).collect()
}

#[test]
fn a_maturity_runs_from_the_hour_of_the_quote_to_that_of_settlement() {
    let dated = "date,expiry,root";
    for (reader, header, row, hours) in [
        (plain(), dated, "2024-03-14,2024-03-15,SPXW", 24.0),
        (plain(), dated, "2024-03-14,2024-03-15,SPX", 17.5),
        (plain(), dated, "2024-03-14 00:00:00,2024-03-15 00:00:00,SPXW", 24.0),
        (plain(), dated, "2024-03-14 10:00,2024-03-15,SPXW", 30.0),
        (plain(), dated, "2024-03-14T14:00:00Z,2024-03-15,SPXW", 30.0),
        (plain(), dated, "2024-03-15 01:00 CET,2024-03-15,SPXW", 20.0),
        (plain(), dated, "1710424800,2024-03-15,SPXW", 30.0),
        // Summer time starts in between.
        (plain(), dated, "2024-03-08 16:00 EST,2024-03-11,SPXW", 71.0),
        (plain(), dated, "2014-03-20,2014-03-22,IBM", 24.0),
        (plain(), dated, "2024-03-14 17:30,2024-03-15,ODAX", 19.5),
        (plain(), dated, "2025-10-28 04:00 UTC,2025-10-28,NIFTY", 6.0),
        (plain(), dated, "2024-03-14 10:00,2024-03-15 12:00,IBM", 26.0),
        (plain(), "date,quote_time,expiry", "2024-03-14,10:00,2024-03-15", 30.0),
        (plain(), "date,expiry,dte,root", "2024-03-14 10:00,2024-03-15,1,SPX", 23.5),
        (plain(), "date,expiry,am_settlement,root", "2024-03-14,2024-03-15,0,SPX", 24.0),
        (plain().with_date("2024-03-14T10:00"), "expiry", "2024-03-15", 30.0),
        (plain().with_date("2024-03-14"), dated, "2024-03-14 10:00,2024-03-15,IBM", 30.0),
        (plain().with_settlement("open"), dated, "2024-03-14,2024-03-15,IBM", 17.5),
        (
            plain().with_settlement("17:30+01:00"),
            dated,
            "2024-03-14 10:00 CET,2024-03-15,SAP",
            31.5,
        ),
    ] {
        let found = days(reader, header, &[row])[0];
        assert!((24.0 * found - hours).abs() < 1e-9, "{row}: {} hours", 24.0 * found);
    }
    assert_refused(
        read(plain().with_date("2024-02-01 10:00 Mars"), &cboe()),
        "expected a time such as",
    );
    assert_refused(read(plain().with_settlement("noon"), &cboe()), "--settlement is open, close");
}

#[test]
fn a_maturity_may_be_a_tenor_under_any_of_its_titles() {
    for title in ["tenor", "maturity", "Expiry"] {
        let found = days(plain(), title, &["1W", "73D", "6M", "2Y", "0.2"]);
        for (found, expected) in found.into_iter().zip([7.0, 73.0, 182.5, 730.0, 73.0]) {
            assert!((found - expected).abs() < 1e-9, "{title}: {found}");
        }
    }
}

#[test]
fn the_right_of_exercise_follows_the_whole_root() {
    let exercise =
        |root| read(plain().with_date("2024-02-01"), &yfinance(root)).unwrap().exercise();
    assert_eq!(["SPX", "SPXW", "XSP", "RUTW"].map(exercise), [Exercise::European; 4]);
    assert_eq!(["SPXL", "SPY", "VIXY", "RUTH", "OEX"].map(exercise), [Exercise::American; 5]);
    let overridden = plain().with_date("2024-02-01").with_exercise(Exercise::European);
    assert_is_the_chain(&read(overridden, &yfinance("SPY")).unwrap());
}

#[test]
fn sides_under_the_same_titles_are_told_apart_by_their_prices() {
    for (first, second) in [(0, 1), (1, 0)] {
        let text = by_line("days,Bid,Ask,Strike,Bid,Ask", |line| {
            let [left, right] = [first, second]
                .map(|side| format!("{},{}", line.prices[side][0], line.prices[side][1]));
            format!("{},{left},{},{right}", line.days, line.strike)
        });
        assert_is_the_chain(&read(plain(), &text).unwrap());
    }
}

pub(crate) fn records() -> String {
    let objects = by_option("", |line, letter, bid, ask| {
        format!(
            r#"{{"days": {}, "strike": {}, "type": "{letter}", "bid": {bid}, "ask": {ask}, "greeks": {{"delta": 1}}, "last": null}}"#,
            line.days, line.strike
        )
    });
    objects.trim().to_owned()
}

#[test]
fn objects_in_json_are_the_rows_of_a_table() {
    let list = format!("[{}]", records().replace('\n', ",\n"));
    for text in [records(), list.clone(), format!(r#"{{"id": 1, "data": {{"options": {list}}}}}"#)]
    {
        assert_is_the_chain(&read(plain(), &text).unwrap());
    }
    assert_refused(
        read(plain(), r#"{"error": {"message": "too_many_requests"}}"#),
        "too_many_requests",
    );
    assert_refused(read(plain(), &list[..100]), "invalid JSON");
}

#[test]
fn a_header_alone_is_said_to_have_no_quotes() {
    for header in ["expiry,strike,iv\n", "instrument_name,bid_price,ask_price,underlying_price\n"] {
        assert_refused(read(plain().with_spot(100.0), header), "no quotes under the header");
    }
}

#[test]
fn a_forward_in_the_table_stands_beside_a_spot_and_against_parity() {
    let stated = by_option("days,strike,type,bid,ask,forward", |line, letter, bid, ask| {
        format!("{},{},{letter},{bid},{ask},1001", line.days, line.strike)
    });
    for text in [&stated, "maturity,strike,iv,forward\n1,1000,0.2,1001\n"] {
        let file = read(plain().with_spot(990.0), text).unwrap();
        assert!(file.market().expiries().iter().all(|expiry| expiry.forward() == 1001.0));
        assert_eq!(file.market().market().spot(), 990.0);
    }
}

#[test]
fn an_index_is_known_under_each_vendors_ticker_and_by_most_of_its_rows() {
    let with_ticker = |ticker: &str| {
        by_option("ticker,days,strike,type,bid,ask", |line, letter, bid, ask| {
            format!("{ticker},{},{},{letter},{bid},{ask}", line.days, line.strike)
        })
    };
    for ticker in ["SPX Index", "I:SPX", "$SPX.X", "SPX.X", "^GSPC", "SX5E Index", "IBEX Index"] {
        assert_eq!(
            read(plain(), &with_ticker(ticker)).unwrap().exercise(),
            Exercise::European,
            "{ticker}"
        );
    }
    let file = read(plain(), &option_metrics("20240201").replacen(",E\n", ",A\n", 1)).unwrap();
    assert!(
        file.exercise() == Exercise::European
            && file.warnings()[0].contains("both American and European")
    );
}

#[test]
fn an_hour_chooses_one_of_a_days_snapshots() {
    let rows = [
        "2024-03-14,11:00,2024-03-15",
        "2024-03-14,11:00,2024-03-16",
        "2024-03-14,15:00,2024-03-15",
    ];
    let found = days(plain().with_date("2024-03-14T11:00"), "date,time,expiry", &rows);
    assert!(found.len() == 2 && (24.0 * found[0] - 29.0).abs() < 1e-9, "{found:?}");
}

#[test]
fn prices_beside_a_spot_follow_parity_if_american_and_are_doubted_if_not() {
    let prices = by_option("days,strike,type,price", |line, letter, bid, ask| {
        format!("{},{},{letter},{}", line.days, line.strike, 0.5 * (bid + ask))
    });
    let european = read(plain().with_spot(1004.0).with_rate(0.0), &prices).unwrap();
    assert!(
        european
            .warnings()
            .iter()
            .any(|warning| warning.contains("the forwards are probably wrong"))
    );
    let american =
        read(plain().with_spot(1004.0).with_rate(0.0).with_exercise(Exercise::American), &prices)
            .unwrap();
    assert!(
        american.market().expiries().iter().all(|expiry| (expiry.forward() - 1000.0).abs() < 1.0)
    );
}
