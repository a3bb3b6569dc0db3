//! Correlations of returns, pooled over steps and trials, with errors by the jackknife.

/// The most groups of independent samples.
pub(crate) const GROUPS: usize = 64;

/// Every pair of places, the earlier first.
pub(crate) fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> + Clone {
    (0..count).flat_map(|second| (0..second).map(move |first| [first, second]))
}

/// Of one group's returns.
#[derive(Clone, Debug)]
pub(crate) struct ReturnSums {
    pub(crate) count: f64,
    pub(crate) sums: Vec<f64>,
    /// For each asset, its products with those before it and then with itself.
    pub(crate) products: Vec<f64>,
}

impl ReturnSums {
    pub(crate) fn new(assets: usize) -> Self {
        Self { count: 0.0, sums: vec![0.0; assets], products: vec![0.0; assets * (assets + 1) / 2] }
    }

    /// Adds one step's return of every asset.
    pub(crate) fn add(&mut self, returns: &[f64]) {
        self.count += 1.0;
        let mut start = 0;
        for (asset, &own) in returns.iter().enumerate() {
            self.sums[asset] += own;
            jd_math::dense::add_multiple(&mut self.products[start..=start + asset], own, returns);
            start += asset + 1;
        }
    }

    /// The count, the two sums, the two sums of squares, and that of the products.
    fn of(&self, [first, second]: [usize; 2]) -> [f64; 6] {
        let product =
            |first: usize, second: usize| self.products[second * (second + 1) / 2 + first];
        [
            self.count,
            self.sums[first],
            self.sums[second],
            product(first, first),
            product(second, second),
            product(first, second),
        ]
    }
}

/// The correlation of a pair and its standard error, which are NaN if either return never varies.
/// `added` holds two known variances and a covariance, of parts that the sums leave out.
pub(crate) fn correlation(groups: &[ReturnSums], pair: [usize; 2], added: [f64; 3]) -> [f64; 2] {
    let of = |[count, first, second, squares @ ..]: [f64; 6]| {
        let products_of_sums = [first * first, second * second, first * second];
        let [left, right, both] = std::array::from_fn(|place| {
            (squares[place] - products_of_sums[place] / count) / count + added[place]
        });
        if left.min(right) > 1e-20 { both / (left * right).sqrt() } else { f64::NAN }
    };
    let parts = || groups.iter().filter(|group| group.count > 0.0).map(|group| group.of(pair));
    let total = parts()
        .fold([0.0; 6], |total, part| std::array::from_fn(|place| total[place] + part[place]));
    let (value, count) = (of(total), parts().count() as f64);
    let without = |part: [f64; 6]| of(std::array::from_fn(|place| total[place] - part[place]));
    let scatter: f64 = parts().map(|part| (without(part) - value).powi(2)).sum();
    [value, (scatter * (count - 1.0) / count).sqrt()]
}
