//! The process that does one task, so that its crash or its memory harms no other.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::Settings;
use super::journal::{Event, Record};
use crate::checking::Checking;
use crate::examination::{self, Examination};
use crate::limits::{self, Limits, Size};
use crate::pool::Order;
use crate::report::{self, json, technique_name};
use crate::system;

/// The hidden subcommand.
pub const WORKER: &str = "bench-worker";

#[derive(Serialize, Deserialize)]
pub struct Assignment {
    pub path: PathBuf,
    pub examination: Examination,
    pub settings: Settings,
    /// The formulas that have a result already.
    pub done: Vec<String>,
}

/// Does an assignment, and prints an [`Event`] a line.
pub fn serve(assignment: &str) -> Result<()> {
    let start = Instant::now();
    let Assignment { path, examination, settings, done } = serde_json::from_str(assignment)?;
    let send = |event| report::print(|out| json::write_line(out, &event));
    let (model, properties) = match examination::read_instance(&path, examination) {
        Ok(Some(instance)) => instance,
        Ok(None) => return send(Event::Skipped("the net is coloured".to_owned())),
        Err(error) => return send(Event::Failed(format!("{error:#}"))),
    };
    let ids: Vec<_> = properties.iter().map(|property| property.id.clone()).collect();
    let skip = if ids.starts_with(&done) { done.len() } else { 0 };
    send(Event::Formulas(ids))?;

    let timeout = Duration::try_from_secs_f64(settings.timeout)?;
    let limits = Limits::new(model.net(), timeout, Size(settings.memory), 1);
    let reading = start.elapsed().div_f64(properties.len().max(1) as f64);
    let properties = properties.iter().skip(skip).collect();
    let checking = Checking::new(model.net(), properties, settings.engine);
    let checking = match checking {
        Ok(checking) => checking,
        Err(error) => return send(Event::Failed(error.to_string())),
    };
    checking.run(&limits, Order::Input, |property, timed| {
        let how = match timed.value.answer {
            Ok(_) => timed.value.technique.map(technique_name),
            Err(why) => Some(limits::reason(why)),
        };
        let record = Record {
            id: property.id.clone(),
            answer: timed.value.answer.ok(),
            how: how.map(str::to_owned),
            seconds: json::seconds(timed.time + reading),
        };
        // A formula that was cut short has no result, and the resumed run tries it again.
        if system::interrupted() { Ok(()) } else { send(Event::Result(record)) }
    })
}
