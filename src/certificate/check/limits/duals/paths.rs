//! The rows about the way of one terminal's cable.

use super::{Choices, Reduced, down, up};
use crate::certificate::check::model::{CAP, Kind};
use crate::certificate::check::{Check, ensure};

impl Reduced<'_> {
    /// Takes `toll` of each real arc's place in the graph off its choices into the `set`, unless it
    /// is barred to the terminal. `by_shares`, that of an opening is taken off the terminal's share.
    fn charge(
        &mut self,
        set: &[u32],
        (terminal, by_shares): (Option<u32>, bool),
        toll: impl Fn(&[i128], usize) -> i128,
    ) {
        let arcs = &self.choices.graph.arcs;
        let barred = terminal
            .map(|terminal| self.choices.barred_to(terminal))
            .unwrap_or_default();
        let by_shares_of = terminal.filter(|_| by_shares);
        let entering = set
            .iter()
            .flat_map(|&vertex| &self.by_head[vertex as usize]);
        let shares = by_shares_of
            .iter()
            .flat_map(|&terminal| &self.shares[terminal as usize]);
        for &place in entering.chain(shares) {
            let choice = &mut self.left[place];
            let counts = match arcs[choice.arc].kind {
                Kind::Trench => barred.get(choice.arc) != Some(&true),
                _ => by_shares_of.is_none() || choice.share_of.is_some(),
            };
            if counts {
                choice.fixed -= toll(&self.marks, choice.arc);
            }
        }
        set.iter()
            .for_each(|&vertex| self.marks[vertex as usize] = 0);
    }

    /// A terminal that is left out needs no way, so its unused arc makes up the row's whole `side`.
    fn waive(&mut self, terminal: u32, side: i128) {
        if let Some(place) = self.unused[terminal as usize] {
            self.left[place].fixed -= side;
        }
    }

    pub(super) fn entry(&mut self, dual: i128, set: &[u32], terminal: Option<u32>) -> Check<()> {
        let (set, arcs) = (self.vertices(set)?, &self.choices.graph.arcs);
        if let Some(terminal) = terminal {
            if !self
                .model
                .may_be_waived(self.choices.graph.find_vertex(terminal)?)
            {
                self.check_cables_of(terminal)?;
            }
            self.waive(terminal, dual);
        }
        let must_be_entered = |&vertex: &u32| {
            terminal.map_or(self.model.needed[vertex as usize], |terminal| {
                terminal == vertex
            })
        };
        ensure!(
            set.iter().any(must_be_entered),
            "its set need not be entered"
        );
        set.iter()
            .for_each(|&vertex| self.marks[vertex as usize] = 1);
        self.charge(&set, (terminal, self.choices.has_shares), |marks, arc| {
            dual * (marks[arcs[arc].head as usize] - marks[arcs[arc].tail as usize]).max(0)
        });
        self.sides += dual;
        Ok(())
    }

    pub(super) fn path(
        &mut self,
        dual: i128,
        terminal: u32,
        (set, heights): (&[u32], &[i64]),
        by_shares: bool,
    ) -> Check<()> {
        let (set, Choices { graph, detour, .. }) = (self.vertices(set)?, self.choices);
        self.check_cables_of(terminal)?;
        ensure!(
            set.len() == heights.len()
                && heights
                    .iter()
                    .all(|&height| (0..=CAP).contains(&height.into())),
            "it needs a height from 0 to 2^57 for each vertex"
        );
        if by_shares {
            self.check_shares_of(terminal)?;
        }
        set.iter()
            .zip(heights)
            .for_each(|(&vertex, &height)| self.marks[vertex as usize] = height.into());
        self.sides += down(dual * self.marks[terminal as usize]);
        self.waive(terminal, up(dual * self.marks[terminal as usize]));
        self.detour_price[terminal as usize] -= dual;
        self.charge(&set, (Some(terminal), by_shares), |height, arc| {
            let rise =
                height[graph.arcs[arc].head as usize] - height[graph.arcs[arc].tail as usize];
            up(dual * (rise - detour[arc]).max(0))
        });
        Ok(())
    }

    pub(super) fn overlong(&mut self, dual: i128, path: &[u32]) -> Check<()> {
        let mut places: Vec<usize> = path
            .iter()
            .map(|&id| self.choices.trench(id.into()))
            .collect::<Check<_>>()?;
        let Choices {
            graph,
            detour,
            longest_detour,
            ..
        } = self.choices;
        ensure!(
            places
                .windows(2)
                .all(|pair| graph.arcs[pair[0]].head == graph.arcs[pair[1]].tail),
            "its arcs are no path"
        );
        let longest = places
            .last()
            .and_then(|&last| longest_detour[graph.arcs[last].head as usize]);
        let detour: i128 = places.iter().map(|&arc| detour[arc]).sum();
        ensure!(
            longest.is_some_and(|longest| detour > longest),
            "its path is within reach"
        );
        places.sort_unstable();
        ensure!(
            places.windows(2).all(|pair| pair[0] < pair[1]),
            "an arc is listed twice"
        );
        self.sides -= dual * (places.len() as i128 - 1);
        self.count(places, 0, -dual);
        Ok(())
    }
}
