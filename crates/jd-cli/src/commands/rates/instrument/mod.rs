//! The flags of the instruments beyond zero-coupon bonds.

mod rows;

use clap::{Args, ValueEnum};
use jd_core::{Domain, Frequency};
use jd_io::Term;

use super::FrequencyName;
use crate::{Failure, Outcome};

#[derive(Debug, Args)]
#[command(next_help_heading = "Instrument")]
pub(super) struct InstrumentFlags {
    /// What to price at each maturity, on a notional of 1 [default: bond with --coupon]
    #[arg(long, ignore_case = true)]
    instrument: Option<Kind>,

    /// A bond's coupon rate a year, as a decimal [default: 0]
    #[arg(long, allow_hyphen_values = true)]
    coupon: Option<f64>,

    /// The fixed rate of a swap, cap, floor or swaption [default: the par rate]; the clean price of a
    /// bond option [default: the forward], or of a call or put of the bond itself [default: 1]
    #[arg(long, allow_hyphen_values = true)]
    strike: Option<f64>,

    /// An option's first exercise date, or the start of a swap, cap or floor: years, a tenor or a date [default: 0]
    #[arg(long, visible_alias = "expiry", allow_hyphen_values = true)]
    pub(super) start: Option<Term>,

    /// call or put for a bond option [default: call]; payer or receiver of the fixed rate [default: payer]
    #[arg(long = "type", value_name = "TYPE", ignore_case = true)]
    side: Option<Side>,

    /// Let a bond option or a swaption be exercised on each later payment date too
    #[arg(long)]
    bermudan: bool,

    /// How often it pays [default: semiannual]
    #[arg(long, ignore_case = true)]
    frequency: Option<FrequencyName>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Kind {
    /// A coupon bond, with its yield to maturity
    Bond,
    /// A swap, with its par rate
    Swap,
    /// An option on a bond
    BondOption,
    Cap,
    Floor,
    /// The right to enter a swap from --start to --maturity
    Swaption,
    /// A bond that its issuer may redeem at --start, and on each later coupon date
    Callable,
    /// A bond that its holder may hand back on those dates
    Puttable,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Side {
    Call,
    Put,
    Payer,
    Receiver,
}

/// Flags that suit their kind.
pub(super) struct Instrument<'a> {
    kind: Kind,
    flags: &'a InstrumentFlags,
    start: f64,
    frequency: Frequency,
}

impl InstrumentFlags {
    pub(super) fn checked(&self, today: Option<&str>) -> Outcome<Option<Instrument<'_>>> {
        use Kind::{Bond, BondOption, Callable, Cap, Floor, Puttable, Swap, Swaption};
        let kind = self.instrument.or(self.coupon.map(|_| Bond));
        let is_of_swap = matches!(self.side, Some(Side::Payer | Side::Receiver));
        let but_bonds: &[Kind] = &[Swap, BondOption, Cap, Floor, Swaption, Callable, Puttable];
        let uses: [(&str, bool, &[Kind]); 7] = [
            ("--coupon", self.coupon.is_some(), &[Bond, BondOption, Callable, Puttable]),
            ("--strike", self.strike.is_some(), but_bonds),
            ("--start", self.start.is_some(), but_bonds),
            ("--type call or put", self.side.is_some() && !is_of_swap, &[BondOption]),
            ("--type payer or receiver", is_of_swap, &[Swap, Swaption]),
            ("--bermudan", self.bermudan, &[BondOption, Swaption]),
            ("--frequency", self.frequency.is_some(), Kind::value_variants()),
        ];
        if let Some((flag, _, kinds)) = uses.iter().find(|(_, is_given, kinds)| {
            *is_given && !kind.is_some_and(|kind| kinds.contains(&kind))
        }) {
            let names: Vec<String> = kinds.iter().map(Kind::name).collect();
            return Err(Failure::bad_input(format!(
                "{flag} needs --instrument {}",
                names.join(" or ")
            )));
        }
        let Some(kind) = kind else { return Ok(None) };
        let start = match (self.start.map(|term| term.years(today)).transpose()?, kind) {
            (start, Bond | Swap | Cap | Floor) => {
                Domain::NON_NEGATIVE.check("--start", start.unwrap_or(0.0))?
            }
            (Some(start), _) => Domain::POSITIVE.check("--start", start)?,
            (None, _) => {
                return Err(Failure::bad_input(
                    "give --start, the years to the first exercise date",
                ));
            }
        };
        let frequency = self.frequency.map_or(Frequency::Semiannual, Frequency::from);
        Ok(Some(Instrument { kind, flags: self, start, frequency }))
    }
}

impl Kind {
    fn name(&self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    fn is_on_bond(self) -> bool {
        matches!(self, Self::Bond | Self::BondOption | Self::Callable | Self::Puttable)
    }
}
