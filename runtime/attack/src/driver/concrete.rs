//! Turns a solved state into a trace: names for agents and values, places, and a time for each event.

use crate::runs::{self, EventId, RunId};
use crate::state::State;
use crate::terms::{Honesty, Keys, Ref, Tag};
use crate::time::{schedule, Geography, Overflow, Position, Schedule, Site, Unknown};
use crate::undecided::Obstacle;
use protoclock_base::model::{Action, InnerPlacement, Kind, Placement, Term};
use protoclock_base::time::{InnerTime, Time};
use protoclock_base::trace::{
    self, intruder_name, Act, Event, Message, Name, Route, RunIndex, StepIndex, Trace, DEEPEST,
};
use protoclock_collections::{Arrange, Gather, PushAll, SortedMap, SortedSet};

/// Nothing that reads a message later meets more parts than this.
const MOST_PARTS: usize = 1 << 20;

impl State<'_> {
    /// Needs a solved state with no unknown parameter. `None` if it meets an obstacle.
    pub fn trace(&mut self) -> Option<Trace> {
        let (times, values) = self.with_times(|timing, setting, points| {
            // The values that worked last depend on what was searched before. These depend on the state alone.
            let mut linear = timing.linear.afresh();
            let values = linear
                .is_feasible(setting, points, &timing.edges)?
                .then(|| linear.values.clone())
                .flatten()
                .ok_or(Overflow)?;
            let (weights, scale) = linear.weights(setting, &timing.edges, &values)?;
            Ok((schedule(points, &timing.edges, &weights, scale)?, values))
        })?;
        let mut events = self.all_events();
        events.arrange_by_key(|event| {
            let point = self.point(event.run, event.state);
            (times[point.index()], self.order.rank(point), point, event.run, event.state)
        });
        let mut runs: Vec<RunId> = Vec::new();
        // A run that only leaks what it has from its start has no event, and comes last.
        for run in events.iter().map(|event| event.run).chain(self.run_ids()) {
            runs.push_all((!runs.contains(&run)).then_some(run));
        }
        let intruder = intruder_name(&self.plan.tables);
        let (agents, forged, posts, done) = Default::default();
        let mut namer =
            Namer { state: self, times, values, events, runs, intruder, agents, forged, posts, done, parts: 0 };
        let trace = namer.trace().filter(|_| self.arena.take_links().is_some());
        if trace.is_none() {
            self.give_up(Obstacle::TooLarge);
        }
        trace
    }
}

struct Namer<'s, 'a> {
    state: &'s State<'a>,
    times: Schedule,
    values: SortedMap<Unknown, Time>,
    /// In the order of the trace, as are `runs`.
    events: Vec<EventId>,
    runs: Vec<RunId>,
    intruder: String,
    agents: Vec<(Ref, Name)>,
    forged: Vec<(Ref, Name)>,
    /// The intruders on the line, with their coordinates.
    posts: Vec<(Time, Name)>,
    /// The hashes and ciphers so far, which may stand very many times.
    done: SortedMap<Ref, Message>,
    parts: usize,
}

impl Namer<'_, '_> {
    fn trace(&mut self) -> Option<Trace> {
        let (state, tables) = (self.state, &self.state.plan.tables);
        // The victim's agents get the first pick of names.
        for run in state.victims().map(|(run, _)| run).chain(self.runs.clone()).collect_vec() {
            tables.role_ids().for_each(|role| self.name_agent(state.agent(run, role), &tables[role].name));
        }
        let run = |&run: &RunId| {
            let agents =
                tables.role_ids().map(|role| Some((tables[role].name.clone(), self.agent(state.agent(run, role))?)));
            let parent = state[run].parent.and_then(|parent| self.index(parent));
            Some(trace::Run { role: tables[state[run].role].name.clone(), agents: agents.try_collect_vec()?, parent })
        };
        let runs = self.runs.iter().map(run).try_collect_vec()?;
        let mut events: Vec<Event> =
            self.events.clone().into_iter().map(|event| self.event(event)).try_collect_vec()?;
        let victims: Vec<_> = state.victims().map(|(run, _)| self.index(run)).try_collect_vec()?;
        if let Some(secret) = state.goals.secret() {
            let time = self.times[secret.point.index()];
            let act = Act::Learn(self.message(secret.term, 0)?, self.post(secret.post));
            let at = events.iter().rposition(|event| event.time <= time).map_or(0, |last| last + 1);
            events.iter_mut().for_each(|event| shift_source(event, at));
            events.insert(at, Event { run: *victims.first()?, time, act, clock: None });
        }
        let is_dishonest = |(agent, _): &&(Ref, Name)| state.arena.honesty(*agent) == Honesty::Dishonest;
        let dishonest = self.agents.iter().filter(is_dishonest).map(|(_, name)| name.clone()).collect_vec();
        Some(Trace { runs, events, dishonest, victims, placement: self.placement(), offsets: self.offsets()? })
    }

    /// By how much the clock of each agent that reads one is off.
    fn offsets(&self) -> Option<Vec<(Name, Name, Time)>> {
        let (state, mut offsets) = (self.state, Vec::new());
        for event in
            self.events.iter().filter(|&&event| state.readings.of_clock(event).is_some() || self.expires(event))
        {
            let (agent, role) = (state.actor(event.run), state[event.run].role);
            let (declared, above) = (&state.plan.tables[role], self.coordinate(Site::Clock(agent, role)));
            let entry = (
                self.agent(agent)?,
                declared.name.clone(),
                above.checked_sub(state.problem.instance.time(declared.clock.offset))?,
            );
            if !entry.2.is_zero() && declared.clock.skew.is_some() && !offsets.contains(&entry) {
                offsets.push(entry);
            }
        }
        Some(offsets)
    }

    /// Whether an event's clock decides if a cache entry has expired.
    fn expires(&self, event: EventId) -> bool {
        let action = &self.state.plan.tables[self.state[event.run].role][event.state].action;
        matches!(action, Action::Receive(receive) if receive.caches_until())
    }

    /// The time that a value carries, or a counter's number. Counters are numbered from 1, in the order of their points.
    fn reading(&self, value: Ref) -> Option<Time> {
        let (arena, time) = (&self.state.arena, self.times[self.state.readings.of_value(value)?.index()]);
        let is_counter =
            |value: Ref| matches!(arena[arena[value].shape].tag, Tag::Fresh(Kind::Counter) | Tag::Typed(Kind::Counter));
        let mut below = SortedSet::new();
        for (other, point) in self.state.readings.values() {
            if is_counter(other) && self.times[point.index()] <= time {
                below.insert(self.times[point.index()]);
            }
        }
        Some(if is_counter(value) { Time::from(below.len() as i64) } else { time })
    }

    fn index(&self, run: RunId) -> Option<RunIndex> {
        self.runs.iter().position(|&other| other == run).map(RunIndex::new)
    }

    fn agent(&self, agent: Ref) -> Option<Name> {
        self.agents.iter().find(|(known, _)| self.state.arena.same(*known, agent)).map(|(_, name)| name.clone())
    }

    /// An honest agent is named after the role in which it is first met, and a dishonest one after the intruder.
    fn name_agent(&mut self, agent: Ref, role: &str) {
        let (state, tables) = (self.state, &self.state.plan.tables);
        let is_first_run = self.agents.len() < tables.roles.len() && !state.problem.is_placed();
        let name = match state.arena.tag(agent) {
            _ if self.agent(agent).is_some() => return,
            Tag::Placed(role) | Tag::Trusted(role) => tables[role].name.clone(),
            Tag::Agent(Honesty::Dishonest) if !(is_first_run && state.geography == Geography::Far) => {
                self.unused(&self.intruder, true)
            }
            _ => self.unused(role, !state.problem.is_placed()),
        };
        self.agents.push((agent, name));
    }

    /// `stem`, if it may stand `bare` and is free, or else `stem` with the first free number.
    fn unused(&self, stem: &str, bare: bool) -> Name {
        let (tables, layout) = (&self.state.plan.tables, &self.state.problem.instance.layout);
        let is_taken = |name: &str| {
            self.agents.iter().chain(&self.forged).any(|(_, known)| **known == *name)
                || layout
                    .iter()
                    .flat_map(|layout| layout.placement.intruders())
                    .any(|site| site == name && stem != self.intruder)
        };
        let numbered = (2..).map(|number| format!("{stem}{number}")).filter(|name| !tables.declares(name));
        bare.then(|| stem.to_owned())
            .into_iter()
            .chain(numbered)
            .find(|name| !is_taken(name))
            .unwrap_or_default()
            .into()
    }

    fn time(&self, event: EventId) -> Time {
        self.times[self.state.point(event.run, event.state).index()]
    }

    fn event(&mut self, event: EventId) -> Option<Event> {
        let (state, tables) = (self.state, &self.state.plan.tables);
        let role = state[event.run].role;
        let act = match &tables[role][event.state].action {
            Action::Send(send) => {
                let reading = |&value| {
                    let node = state.own(event.run, state.plan[role].value(event.state, value)?);
                    Some((tables[value].name.clone(), self.reading(node)?))
                };
                Act::Send {
                    number: send.message.number(),
                    readings: send.makes.iter().filter_map(reading).collect_vec(),
                }
            }
            Action::Receive(receive) => Act::Receive {
                number: receive.message.number(),
                message: self.message(state.expected(event), 0)?,
                route: self.route(event),
            },
            Action::Choose(name) | Action::Test(name, _) => Act::Branch(name.clone()),
            Action::TimeOut(message) => Act::TimeOut(message.number()),
            Action::Abort => Act::Abort,
            Action::Start | Action::Repeat => Act::Repeat,
        };
        let clock = state
            .readings
            .of_clock(event)
            .filter(|_| !tables[role].clock.is_exact())
            .map(|point| self.times[point.index()]);
        Some(Event { run: self.index(event.run)?, time: self.time(event), act, clock })
    }

    fn route(&mut self, receive: EventId) -> Route {
        match self.state.runs.route(receive) {
            Some(runs::Route::Intruder(post)) => Route::Intruder(self.post(post)),
            Some(runs::Route::Direct(send)) => {
                Route::Direct(StepIndex::new(self.events.iter().position(|&other| other == send).unwrap_or(0)))
            }
            None => Route::Intruder(None),
        }
    }

    fn coordinate(&self, site: Site) -> Time {
        match self.state.position(site) {
            Position::OnLine(unknown) => self.values.get(&unknown).copied().unwrap_or_default(),
            _ => Time::ZERO,
        }
    }

    /// The name of the intruder at a site.
    fn post(&mut self, site: Site) -> Option<Name> {
        match (site, &self.state.problem.instance.layout) {
            (Site::Anywhere, _) => return None,
            (Site::Placed(site), Some(layout)) => return Some(layout.name(site).into()),
            _ => {}
        }
        let coordinate = self.coordinate(site);
        if self.posts.iter().all(|(known, _)| *known != coordinate) {
            let name = format!("{}{}", self.intruder, "'".repeat(self.posts.len()));
            self.posts.push((coordinate, name.into()));
        }
        self.posts.iter().find(|(known, _)| *known == coordinate).map(|(_, name)| name.clone())
    }

    fn placement(&mut self) -> Option<Placement> {
        let state = self.state;
        let is_prover = |agent: Ref| state.position(Site::Agent(agent)) == Position::OnLine(Unknown::Far);
        match state.geography {
            Geography::Far => drop(self.post(Site::Far)),
            Geography::Relayed(_) => {}
            _ => return state.problem.instance.layout.as_ref().map(|layout| layout.placement.clone()),
        }
        let has_place =
            |agent: Ref| is_prover(agent) || state.run_ids().any(|run| state.arena.same(state.actor(run), agent));
        let agents = self.agents.iter().filter(|(agent, _)| has_place(*agent));
        let sites = agents.map(|(agent, name)| (name, false, self.coordinate(Site::Agent(*agent))));
        let sites = sites.chain(self.posts.iter().map(|(coordinate, name)| (name, true, *coordinate)));
        Some(sites.fold(Placement::new(), |placement, (name, intruder, at)| placement.with(name, intruder, Some(at))))
    }

    fn message(&mut self, term: Ref, depth: u32) -> Option<Message> {
        let term = self.state.arena.head(term);
        self.parts += 1;
        if depth > DEEPEST || self.parts > MOST_PARTS {
            return None;
        } else if let Some(known) = self.done.get(&term) {
            return Some(known.clone()).filter(|known| depth + known.size().depth <= DEEPEST);
        }
        let message = self.spell(term, depth)?;
        if matches!(message, Message::Apply(..) | Message::Encrypt(..)) {
            self.done.insert(term, message.clone());
        }
        Some(message)
    }

    /// The public key of a private one.
    fn public_key(&mut self, private: Ref, depth: u32) -> Option<Message> {
        let node = self.state.arena[self.state.arena.head(private)];
        match node.tag {
            Tag::Log => self.message(node.a, depth),
            _ => Some(Message::Generator.raised([(self.message(private, depth)?, 1)])),
        }
    }

    fn power(&mut self, base: Message, keys: Keys, depth: u32) -> Option<Message> {
        let keys = keys.into_iter().map(|(key, count)| Some((self.message(key, depth)?, count)));
        Some(base.raised(keys.try_collect_vec()?))
    }

    /// An element of the intruder's choice. A private key of its own makes it differ from every other, if there is time.
    fn share(&mut self, variable: Ref, depth: u32) -> Option<Message> {
        let (base, keys) = self.state.solution(variable);
        let base = base.map_or(Some(Message::Generator), |base| self.message(base, depth))?;
        if self.state.is_pinned(variable) {
            return self.power(base, keys, depth);
        }
        let own = Message::Forged(self.forge(variable), Some(Kind::Exponent), None);
        self.power(base.raised([(own, 1)]), keys, depth)
    }

    /// An agent that no run has is there only for its public key.
    fn owner(&mut self, agent: Ref) -> Option<Name> {
        let tables = &self.state.plan.tables;
        self.name_agent(agent, &tables.roles.iter().find(|role| !role.trusted).unwrap_or(&tables.roles[0]).name);
        self.agent(agent)
    }

    fn spell(&mut self, term: Ref, depth: u32) -> Option<Message> {
        let (state, tables) = (self.state, &self.state.plan.tables);
        let node = state.arena[term];
        let reading = self.reading(term);

        Some(match node.tag {
            Tag::Agent(_) | Tag::Trusted(_) | Tag::Placed(_) => Message::Agent(self.agent(term)?),
            Tag::Fresh(Kind::Timestamp) => Message::Time(reading.unwrap_or(self.time(state.origin(term)?))),
            Tag::Fresh(Kind::Counter) | Tag::Typed(Kind::Counter) => Message::Count(reading.unwrap_or_default()),
            Tag::Channel(channel) => Message::Channel(
                channel,
                self.message(node.a, depth + 1)?.into(),
                self.message(node.b, depth + 1)?.into(),
            ),
            Tag::Fresh(_) => {
                Message::Fresh(tables[state.plan.value(node.shape)?].name.clone(), self.index(state.origin(term)?.run)?)
            }
            Tag::Typed(Kind::Timestamp) => Message::Time(reading.unwrap_or_default()),
            Tag::Typed(kind) => Message::Forged(self.forge(term), Some(kind), reading),
            Tag::Element => self.share(term, depth + 1)?,
            Tag::Any if state.is_entangled(term) => self.share(term, depth + 1)?,
            Tag::Generator => Message::Generator,
            Tag::Identity => Message::Identity,
            Tag::Power { .. } => {
                let (base, keys) = state.arena.factors(term);
                let base = self.message(base, depth + 1)?;
                self.power(base, keys, depth + 1)?
            }
            Tag::Secret(secret) => {
                let count = tables.terms.iter().find_map(|term| match term {
                    Term::Secret(own, owners) if *own == secret => Some(owners.len()),
                    _ => None,
                })?;
                let owners = state.arena.owners(term).take(count).map(|owner| self.agent(owner));
                Message::Secret(tables[secret].clone(), owners.try_collect_vec()?.into())
            }
            Tag::Log => return None,
            Tag::Any | Tag::Link => Message::Forged(self.forge(term), None, None),
            Tag::Const(constant) => Message::Const(tables[constant].clone()),
            Tag::PublicKey => Message::PublicKey(self.agent(node.a)?),
            Tag::PrivateKey => Message::PrivateKey(self.owner(node.a)?),
            Tag::LongTermKey => Message::LongTermKey(self.agent(node.a)?, self.agent(node.b)?),
            Tag::SharedKey => Message::shared_key(self.agent(node.a)?, self.agent(node.b)?),
            Tag::Apply(function) => Message::Apply(tables[function].clone(), self.message(node.a, depth + 1)?.into()),
            Tag::Pair => Message::pair(self.message(node.a, depth + 1)?, self.message(node.b, depth)?),
            Tag::Encrypt => {
                Message::Encrypt(self.message(node.a, depth + 1)?.into(), self.message(node.b, depth + 1)?.into())
            }
            Tag::EncryptFor => {
                Message::encrypted_to(self.message(node.a, depth + 1)?, self.public_key(node.b, depth + 1)?)
            }
            Tag::Sign => Message::signed_for(self.message(node.a, depth + 1)?, self.public_key(node.b, depth + 1)?),
            Tag::Zero | Tag::Xor => {
                let summands =
                    state.arena.summands(&[term]).into_iter().map(|summand| self.message(summand, depth + 1));
                Message::xor(summands.try_collect_vec()?)
            }
        })
    }

    /// Names a value of the intruder's after the value that it is taken for.
    fn forge(&mut self, variable: Ref) -> Name {
        if let Some((_, name)) = self.forged.iter().find(|(known, _)| *known == variable) {
            return name.clone();
        }
        let plan = self.state.plan;
        let is_share = self.state.arena[variable].tag == Tag::Element || self.state.is_entangled(variable);
        let taken_for = plan
            .value(self.state.arena[variable].shape)
            .map_or(if is_share { "z" } else { "junk" }, |value| &plan.tables[value].name);
        let name = self.unused(&format!("{taken_for}#{}", self.intruder), true);
        self.forged.push((variable, name.clone()));
        name
    }
}

/// Keeps a direct delivery pointing at its send when an event is inserted at `at`.
fn shift_source(event: &mut Event, at: usize) {
    if let Act::Receive { route: Route::Direct(send), .. } = &mut event.act {
        send.0 += u32::from(send.index() >= at);
    }
}
