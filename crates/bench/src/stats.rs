//! Averages. Each needs at least one value.

/// The mean that suits ratios: halving one and doubling another leaves it unchanged.
pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut sorted: Vec<_> = values.collect();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2])
}

/// The least value that this share of the values do not exceed.
pub fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut sorted: Vec<_> = values.collect();
    sorted.sort_by(f64::total_cmp);
    sorted[((sorted.len() as f64 * share).ceil() as usize).max(1) - 1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn opposite_ratios_cancel() {
        assert!((geometric_mean([0.25, 4.0, 8.0].into_iter()) - 2.0).abs() < 1e-12);
    }

    #[test]
    fn a_quantile_leaves_out_only_its_share() {
        let of = |share| quantile((1..=2000).rev().map(f64::from), share);
        assert_eq!([of(0.999), of(1.0)], [1998.0, 2000.0]);
    }

    #[test]
    fn the_median_ignores_order_and_outliers() {
        assert_eq!(median([900.0, 1.0, 2.0].into_iter()), 2.0);
        assert_eq!(median([3.0, 900.0, 1.0, 2.0].into_iter()), 2.5);
    }
}
