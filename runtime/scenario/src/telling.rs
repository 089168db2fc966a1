//! Tells a run of a scenario's network as steps of the protocol.

use crate::compile::Compiled;
use crate::deed::Act;
use crate::readings::{self, Claim, Demands};
use protoclock_base::error::Error;
use protoclock_base::model::InnerPlacement;
use protoclock_base::time::Time;
use protoclock_base::trace::{Message, StepIndex};
use protoclock_collections::{Gather, PushAll, SortedMap};
use protoclock_replay::{Step, Written};
use protoclock_zone as zone;

pub struct Telling {
    /// One line for each run, saying who plays it with whom.
    pub cast: Vec<String>,
    /// Lines about parameters and places.
    pub setting: Vec<String>,
    pub steps: Vec<Step>,
    /// The sends that the network loses.
    pub lost: Vec<StepIndex>,
}

impl Compiled {
    /// It is an error if no clock readings suit the steps.
    pub fn confirm(&self, taken: &[zone::Step]) -> Result<(), Error> {
        self.readings(taken).map(drop)
    }

    fn readings(&self, taken: &[zone::Step]) -> Result<SortedMap<Message, Time>, Error> {
        let mut demands = Demands::new();
        for step in taken {
            for Claim(value, demand) in self.claims(step.edges()) {
                demands.or_default(value).push((step.time(), *demand));
            }
        }
        readings::find(self.instance(), demands)
    }

    /// It fails where [`Compiled::confirm`] does.
    pub fn tell(&self, taken: &[zone::Step]) -> Result<Telling, Error> {
        let (cast, instance, tables) = (&self.cast, &self.cast.instance, &self.cast.tables);
        let mut readings = self.readings(taken)?;
        let (mut steps, mut lost, mut sends) = (Vec::new(), Vec::new(), SortedMap::new());
        for (index, (timed, deed)) in taken.iter().zip(self.deeds(taken)).enumerate() {
            let index = StepIndex::new(index);
            let mut step = deed.step(cast, timed.time());
            if let (Act::Send(_), Some(packet)) = (&deed.act, deed.packet) {
                sends.insert(packet, index);
            } else if let Some(&send) = deed.packet.and_then(|packet| sends.get(&packet)) {
                step.source = Some(send);
                if send.number() != index.index() {
                    step.notes.push(format!("it comes from step {}", send.number()));
                }
            }
            for Claim(value, _) in self.claims(timed.edges()) {
                let is_worth_a_note = |time: &Time| *time != step.time || readings::is_timestamp(tables, value);
                let note = |time| format!("{} is dated {}", value.written(tables.units), instance.show(time));
                step.notes.push_all(readings.remove(value).filter(is_worth_a_note).map(note));
            }
            lost.push_all(deed.lost.then_some(index));
            steps.push(step);
        }
        let params = tables.params.iter().zip(&instance.params);
        let params = params.map(|(param, &time)| format!("{} = {}", param.name, instance.show(time))).collect_vec();
        let mut setting = Vec::from_iter((!params.is_empty()).then(|| format!("parameters: {}", params.join(", "))));
        setting.push_all(instance.layout.iter().map(|at| format!("placement: {}", at.placement.written(tables.units))));
        Ok(Telling { cast: cast.ids().map(|actor| cast.introduce(actor)).collect_vec(), setting, steps, lost })
    }
}
