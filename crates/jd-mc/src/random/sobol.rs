//! Sobol's points, under independent scrambles.
//!
//! Draw `n` is point `n / 64` of scramble `n % 64`, so that a run can be extended or cut anywhere.
//! Digits are stored in reverse, the first binary digit in the lowest bit.

use jd_math::simd::{Vector, uniform};

use super::{Philox, Source};

/// The independent scrambles, whose spread gives the error. Their means are skewed when one far point
/// dominates; with 32, a lognormal call's 95% interval covered its price only 93.3% of the time.
pub(crate) const SCRAMBLES: usize = 64;

/// Joe and Kuo's (2008) table, from the second dimension on. The notice is beside it.
const TABLE: &str = include_str!("../../data/new-joe-kuo-6.256.txt");
const DIGITS: usize = 32;

#[derive(Debug)]
pub(crate) struct Sobol {
    dimensions: Vec<Dimension>,
    sources: usize,
}

#[derive(Debug)]
struct Dimension {
    directions: [u32; DIGITS],
    /// Two keys for each scramble.
    keys: [[u64; SCRAMBLES]; 2],
}

impl Sobol {
    /// The draws that the sequence holds.
    pub(crate) const MOST_DRAWS: u64 = (SCRAMBLES as u64) << DIGITS;

    pub(crate) fn new(seed: u64, sources: usize) -> Self {
        let van_der_corput = std::array::from_fn(|digit| 1 << digit);
        let directions = [van_der_corput].into_iter().chain(TABLE.lines().skip(1).map(directions));
        let dimension = |(number, directions)| {
            let mut generator = Philox::at(seed, Source::SCRAMBLES.stream().counter(0, number));
            let blocks: [_; SCRAMBLES] = std::array::from_fn(|_| generator.block());
            Dimension { directions, keys: [0, 1].map(|half| blocks.map(|block| block[half])) }
        };
        Self { dimensions: (0..).zip(directions).map(dimension).collect(), sources }
    }

    /// The first of the two dimensions of a source's pair, if there are that many. The sources take
    /// turns, so each has its most important numbers in the first and best dimensions.
    pub(super) fn dimension(&self, source: Source, index: usize) -> Option<usize> {
        Some(2 * (index * self.sources + usize::from(source.0)))
            .filter(|&first| first + 1 < self.dimensions.len())
    }

    /// One coordinate of the draws from `first`, which are all of one point.
    pub(super) fn fill(&self, dimension: usize, first: u64, values: &mut [f64]) {
        let (dimension, offset) = (&self.dimensions[dimension], first as usize % SCRAMBLES);
        let keys = dimension.keys.each_ref().map(|keys| &keys[offset..]);
        scramble(dimension.digits((first / SCRAMBLES as u64) as u32), keys, values);
    }
}

impl Dimension {
    fn digits(&self, mut point: u32) -> u32 {
        let mut digits = 0;
        while point != 0 {
            digits ^= self.directions[point.trailing_zeros() as usize];
            point &= point - 1;
        }
        digits
    }
}

/// The direction numbers of one line: the dimension, the polynomial's degree and inner coefficients,
/// and the first numbers.
fn directions(line: &str) -> [u32; DIGITS] {
    let entries: Vec<u32> = line.split_whitespace().flat_map(str::parse).collect();
    let (coefficients, initial) = (entries[2], &entries[3..]);
    let degree = initial.len();
    let mut numbers = [0; DIGITS];
    for digit in 0..DIGITS {
        numbers[digit] = match initial.get(digit) {
            Some(number) => number.reverse_bits() >> (DIGITS - 1 - digit),
            None => (1..degree)
                .filter(|lag| coefficients >> (degree - 1 - lag) & 1 == 1)
                .fold(numbers[digit - degree] ^ numbers[digit - degree] << degree, |sum, lag| {
                    sum ^ numbers[digit - lag]
                }),
        };
    }
    numbers
}

jd_math::vectorised!(
    /// Owen's nested scramble as a hash (Laine and Karras 2011; Burley 2020; Vegdahl's constants).
    /// Each operation changes a digit by a function of the earlier digits alone, and can be undone.
    /// Adding a random key therefore makes every point uniform, to all 52 digits.
    fn scramble<V: Vector>(_zero: V, digits: u32, keys: [&[u64]; 2], values: &mut [f64]) {
        let digits = u64::from(digits);
        let digits = digits ^ digits.wrapping_mul(0x3d20_adea);
        for ((value, &addend), factor) in values.iter_mut().zip(keys[0]).zip(keys[1]) {
            let mut mixed = digits.wrapping_add(addend).wrapping_mul(factor | 1);
            mixed ^= mixed.wrapping_mul(0x0552_6c56);
            mixed ^= mixed.wrapping_mul(0x53a2_2864);
            *value = uniform(mixed.reverse_bits());
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unscrambled_points_are_those_of_scipy() {
        let sobol = Sobol::new(0, 1);
        // SciPy takes the points in the order of the Gray code.
        for (place, expected) in [(5, [896, 896, 128, 128, 896]), (777, [709, 959, 167, 863, 651])]
        {
            let found = [0, 1, 2, 100, 255].map(|dimension| {
                sobol.dimensions[dimension].digits(place ^ place >> 1).reverse_bits() >> 22
            });
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn each_scramble_is_a_net_with_its_first_point_inside() {
        let sobol = Sobol::new(3, 1);
        let [xs, ys] = [0, 1].map(|dimension| {
            let mut values = vec![0.0; 256 * SCRAMBLES];
            for (first, values) in (0..).step_by(32).zip(values.chunks_mut(32)) {
                sobol.fill(dimension, first, values);
            }
            values
        });
        assert!(xs.iter().chain(&ys).all(|&value| 0.0 < value && value < 1.0));
        for (scramble, columns) in (0..SCRAMBLES).zip([1, 2, 4, 8, 16, 32, 64, 128, 256].repeat(8))
        {
            let cell = |(x, y): (&f64, &f64)| {
                (x * f64::from(columns)) as u32 + columns * (y * f64::from(256 / columns)) as u32
            };
            let mut cells: Vec<u32> =
                xs.iter().zip(&ys).skip(scramble).step_by(SCRAMBLES).map(cell).collect();
            cells.sort_unstable();
            assert!(cells.into_iter().eq(0..256), "scramble {scramble}");
        }
    }
}
