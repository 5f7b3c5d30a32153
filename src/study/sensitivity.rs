//! What a layout costs at prices that it was not designed for: the paper's Table 6.

/// What a layout's cost is made of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Design {
    pub cable: f64,
    /// With the length charged for soft crossings.
    pub trench: f64,
    pub fixed: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Sensitivity {
    /// For each design, its mean cost over the prices, and how far above the least mean that is.
    pub averages: Vec<f64>,
    pub deviations: Vec<f64>,
    pub recommended: usize,
}

impl Design {
    pub fn of(layout: &crate::Layout) -> Self {
        Self {
            cable: layout.load_length,
            trench: layout.trench_weight(),
            fixed: layout.fixed_cost(),
        }
    }

    pub fn cost(&self, (cable_cost, trench_cost): (f64, f64)) -> f64 {
        cable_cost * self.cable + trench_cost * self.trench + self.fixed
    }
}

pub(super) fn sensitivity(designs: &[Design], prices: &[(f64, f64)]) -> Sensitivity {
    let average = |design: &Design| {
        prices
            .iter()
            .map(|&prices| design.cost(prices))
            .sum::<f64>()
            / prices.len() as f64
    };
    let averages: Vec<f64> = designs.iter().map(average).collect();
    let recommended = (0..designs.len())
        .min_by(|&a, &b| averages[a].total_cmp(&averages[b]))
        .unwrap_or(0);
    let deviation = |&average: &f64| {
        if average > averages[recommended] {
            average / averages[recommended] - 1.0
        } else {
            0.0
        }
    };
    Sensitivity {
        deviations: averages.iter().map(deviation).collect(),
        averages,
        recommended,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Zyma et al., Tables 5 and 6. Two trench lengths of Table 5 are misprinted: 3577 for 3527,
    /// and 3531 for 3561.
    #[test]
    fn table_6_follows_from_table_5() {
        let prices = [(2.0, 4.0), (4.0, 4.0), (4.0, 2.0)];
        let table_5 = [
            [(18636, 3356), (18376, 3527), (18221, 3761)],
            [(18692, 3335), (18376, 3561), (18195, 3818)],
            [(19092, 3379), (18787, 3603), (18399, 3883)],
        ];
        let costs = [
            [
                [50696, 87968, 81256],
                [50860, 87612, 80558],
                [51486, 87928, 80406],
            ],
            [
                [50724, 88108, 81438],
                [50996, 87748, 80626],
                [51662, 88052, 80416],
            ],
            [
                [51700, 89884, 83126],
                [51986, 89560, 82354],
                [52330, 89128, 81362],
            ],
        ];
        let averages = [
            [73307, 73010, 73273],
            [73423, 73123, 73377],
            [74903, 74633, 74273],
        ];
        let hundredths_of_a_percent = [[41, 0, 36], [41, 0, 35], [85, 49, 0]];
        for soft in 0..3 {
            let designs = table_5[soft].map(|(cable, trench)| Design {
                cable: cable.into(),
                trench: trench.into(),
                fixed: 0.0,
            });
            assert_eq!(
                designs.map(|design| prices.map(|prices| design.cost(prices) as i32)),
                costs[soft]
            );
            let found = sensitivity(&designs, &prices);
            assert_eq!(
                found
                    .averages
                    .iter()
                    .map(|average| average.round() as i32)
                    .collect::<Vec<_>>(),
                averages[soft]
            );
            // The paper divides its rounded averages.
            for (deviation, printed) in found.deviations.iter().zip(hundredths_of_a_percent[soft]) {
                assert!(
                    (1e4 * deviation - f64::from(printed)).abs() < 0.6,
                    "{deviation} against {printed}"
                );
            }
            assert_eq!(found.recommended, [1, 1, 2][soft]);
        }
    }
}
