//! What is worked out once for a protocol, before any search: a template of terms for each role, and where each
//! kind of term can come from.

mod flow;
mod sources;
mod stand_ins;
mod template;

pub(super) use sources::{Source, SourceId};
pub(super) use template::Template;

use super::intruder::{Prototypes, Shelved};
use super::terms::{Arena, Ref, Rule, Tag};
use crate::pruning::Pruning;
use protoclock_base::model::{Operation, RoleId, SessionId, StateId, Tables, TimeId, ValueId};
use protoclock_base::time::Time;
use protoclock_collections::SortedMap;
use std::sync::{Arc, Mutex, OnceLock};

/// With a term of more parts than this, the arena remembers its comparisons.
const DEEP: usize = 128;

/// An honest session that can finish with these parameters, in so many runs.
#[derive(Clone)]
pub(super) struct Finished {
    pub session: SessionId,
    pub params: Vec<Time>,
    pub runs: usize,
    /// What it took to find that out, which each search that asks again is charged.
    pub states: u64,
}

/// Shared by all searches on one protocol.
pub struct Plan {
    pub(super) tables: Arc<Tables>,
    pub(super) pruning: Pruning,
    /// Holds the templates. Each search starts from a copy.
    pub(super) arena: Arena,
    /// Whether any operation takes the intruder time.
    pub(super) pays: bool,
    pub(super) has_xor: bool,
    pub(super) has_powers: bool,
    pub(super) prototypes: Prototypes,
    pub(super) sources: Vec<Source>,
    /// The lemmas about values that roles make, and those about all values.
    pub(super) shelf: Mutex<[Option<Shelved>; 2]>,
    pub(super) finished: Mutex<Option<Finished>>,
    templates: Vec<Template>,
    /// For each node of the templates that stands for a declared value.
    values: Vec<Option<ValueId>>,
    /// For each variable of the templates, the nodes that it could be the first to show the intruder.
    contents: Vec<Vec<Ref>>,
    candidates: Vec<OnceLock<Vec<SourceId>>>,
    /// For a node of the send into a state, a simpler one that tells the intruder just as much.
    stand_ins: SortedMap<(StateId, Ref), Ref>,
}

impl std::ops::Index<RoleId> for Plan {
    type Output = Template;

    #[inline(always)]
    fn index(&self, role: RoleId) -> &Template {
        &self.templates[role.index()]
    }
}

impl Plan {
    pub fn new(shared: Arc<Tables>, pruning: Pruning) -> Self {
        let tables = &*shared;
        let pays = tables.intruder.capabilities.iter().any(|&(_, cost)| cost != TimeId::ZERO);
        let (sources, templates, values, contents, candidates, stand_ins) = Default::default();
        let mut arena = Arena::new(tables.intruder.small_subgroups, tables.largest_term() > DEEP);
        let (has_xor, has_powers) = (tables.intruder.cost(Operation::Xor).is_some(), tables.has_powers());
        let prototypes = Prototypes::new(&mut arena, tables);
        let mut plan = Plan {
            tables: shared.clone(),
            pruning,
            arena,
            pays,
            has_xor,
            has_powers,
            prototypes,
            sources,
            shelf: Mutex::default(),
            finished: Mutex::default(),
            templates,
            values,
            contents,
            candidates,
            stand_ins,
        };
        for role in tables.role_ids() {
            plan.templates.push(Template::new(tables, role, &mut plan.arena, &mut plan.values));
            plan.find_stand_ins(role);
            plan.templates[role.index()].nodes.end = plan.arena.nodes.len();
        }
        plan.candidates = vec![OnceLock::new(); plan.arena.nodes.len()];
        plan.sources = plan.find_sources();
        plan.contents = plan.find_contents();
        plan
    }

    pub fn pruning(&self) -> Pruning {
        self.pruning
    }

    /// The declared value that a template node stands for.
    pub(super) fn value(&self, shape: Ref) -> Option<ValueId> {
        self.values.get(shape.index()).copied().flatten()
    }

    pub(super) fn contents(&self, variable: Ref) -> &[Ref] {
        &self.contents[variable.index()]
    }

    /// How the intruder gets at what is inside a node. Only an untyped role raises anything worth getting at.
    #[inline]
    pub(super) fn opening(&self, tag: Tag) -> Option<Rule> {
        tag.opening().filter(|_| !tag.is_power() || self.tables.intruder.untyped)
    }

    pub(super) fn cost(&self, operation: Operation) -> Option<TimeId> {
        self.tables.intruder.cost(operation)
    }
}
