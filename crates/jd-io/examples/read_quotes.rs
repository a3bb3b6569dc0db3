//! A table of quotes in, and a fitted model file out. The argument may also be a path.
use jd_io::jd_calib::Calibrator;
use jd_io::jd_core::Parameters;
use jd_io::{Error, ModelFile, Source, SurfaceReader};

fn main() -> Result<(), Error> {
    let quotes = SurfaceReader::default().read(&Source::from_argument("example:dax").read()?)?;
    let file = ModelFile::named("heston")?;
    let fit = Calibrator::default().fit(file.model()?, quotes.surface())?;
    println!("{}\n{}", quotes.account(), file.with_values(&fit.model().values())?.to_json());
    assert_eq!(quotes.surface().quotes().len(), 104);
    Ok(())
}
