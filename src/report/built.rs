//! The plan that a result extends, as it stands with what the result adds.

use super::Solved;
use crate::problem::{BuiltTrench, Laid, Role, Vertex};

impl<'a> Solved<'a> {
    pub fn extends_a_plan(&self) -> bool {
        self.site.built.is_some()
    }

    /// Its trenches, with the new cables in them.
    pub fn built_trenches(&self) -> Vec<BuiltTrench> {
        let (network, mut built) = (&self.problem.network, self.problem.network.built.clone());
        for trench in &self.layout().trenches {
            if let Some(place) = self.problem.built_along(&network.edge(trench.link.edge)) {
                let own = &mut built[place];
                // One that had no size gets a duct for the new cables.
                own.size = own
                    .size
                    .or(trench.size_load.map(|size| own.laid.plus(0, size).load));
                if own.laid.load == 0.0 {
                    own.ends = [trench.link.from, trench.link.to];
                    own.route = self.route(trench);
                }
                own.laid = own.laid.plus(trench.cables, trench.load);
            }
        }
        built
    }

    /// All that is laid to a point, before and now.
    pub fn laid_to(&self, vertex: &Vertex) -> Laid {
        let load = vertex.load.map_or(vertex.cables.into(), |load| load.0);
        vertex
            .laid
            .unwrap_or_default()
            .plus(vertex.cables.into(), load)
    }

    pub(super) fn built_fact(
        &self,
        length: &dyn Fn(f64) -> String,
    ) -> Option<(&'static str, String)> {
        let network = &self.problem.network;
        let served = network
            .vertices
            .iter()
            .filter(|vertex| vertex.laid.is_some())
            .count();
        let added = self.layout().trenches.iter().filter(|trench| {
            let end = &network.vertices[trench.link.to as usize];
            end.role == Role::Terminal && end.laid.is_none()
        });
        let told = format!(
            "{} of trench and {} cost nothing more; this adds {}",
            length(
                network
                    .built
                    .iter()
                    .fold(0.0, |sum, trench| sum + trench.length)
            ),
            crate::figures::counted(served, "terminal"),
            added.count()
        );
        self.extends_a_plan().then_some(("built", told))
    }
}
