//! The process that does one task, so that its crash or its memory harms no other.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};
use svs::{
    CheckEngine, Checking, ErrorKind, Examination, FoldedModel, Model, Property, ReadOptions,
};
use svs_core::Part;

use super::digest;
use super::results::{Event, Input, Log, News, Record, Settings};
use super::task::input_files;
use crate::limits::{self, Size};
use crate::report::{self, json, technique_name};
use crate::system;

/// The hidden subcommand.
pub const WORKER: &str = "bench-worker";

/// A worker's argument, which the system keeps short.
#[derive(Serialize, Deserialize)]
pub struct Assignment {
    pub examination: Examination,
    pub settings: Settings,
    pub done: Done,
}

/// How many formulas have a result already, and a checksum of the task that they belong to.
#[derive(Serialize, Deserialize)]
pub struct Done {
    count: usize,
    of: u64,
}

impl Done {
    pub fn in_log(log: &Log) -> Self {
        let files = log.input.iter().map(|input| &input.digest);
        Self {
            count: log.records.len(),
            of: digest::of_texts(files.chain(log.ids.iter().flatten())),
        }
    }

    fn among(&self, input: &Input, ids: &[String]) -> usize {
        let is_same = self.of == digest::of_texts([&input.digest].into_iter().chain(ids));
        if is_same { self.count } else { 0 }
    }
}

/// An instance's net and the properties of one examination, each of which is going to get the
/// `timeout`. `None` if the net has colours of a kind that is not read.
pub fn read_instance(
    path: &Path,
    examination: Examination,
    engine: CheckEngine,
    (timeout, memory): (Duration, Size),
) -> Result<Option<(FoldedModel, Vec<Property>)>> {
    let options = ReadOptions::default().reachable_only(true).with_memory(memory.0);
    let ask = |model: &Model| examination.properties(model);
    let read = match engine {
        CheckEngine::Auto => FoldedModel::read(path, &options, timeout, ask),
        _ => Model::read_with(path, &options)
            .and_then(|model| ask(&model).map(|properties| (model.into(), properties))),
    };
    match read {
        Err(error) if error.kind() == ErrorKind::Coloured => Ok(None),
        read => Ok(Some(read?)),
    }
}

/// Does an assignment on the instance at `path`, and prints its [`News`], one a line.
pub fn serve(assignment: &str, path: &Path) -> Result<()> {
    let assignment = serde_json::from_str(assignment)?;
    check(assignment, path).or_else(|error| send(Event::Failed(format!("{error:#}"))))
}

fn send(news: impl Into<News>) -> Result<()> {
    report::print(|out| json::write_line(out, &news.into()))
}

fn check(Assignment { examination, settings, done }: Assignment, path: &Path) -> Result<()> {
    // Taken first, so that an edit during the run counts as a change in the next.
    let digest = digest::of_files(&input_files(path, examination));
    let start = Instant::now();
    let (timeout, memory) = (Duration::try_from_secs_f64(settings.timeout)?, Size(settings.memory));
    let read = read_instance(path, examination, settings.engine, (timeout, memory))?;
    let Some((folded, properties)) = read else {
        return send(Event::Skipped("the net is coloured, and no symmetric net".to_owned()));
    };
    let model = folded.model();
    let digest = digest.with_context(|| path.display().to_string())?;
    let input = Input { digest, places: model.net().places().len() };
    let ids: Vec<_> = properties.iter().map(|property| property.id.clone()).collect();
    let skip = done.among(&input, &ids);
    send(News { event: Event::Formulas(ids), input: Some(input) })?;

    let (limits, _) = limits::prepare(model.net(), timeout, memory, 1);
    let reading = start.elapsed().div_f64(properties.len().max(1) as f64);
    // Unfolding is part of the work on a coloured net's formulas.
    let spent = if folded.is_folded() { reading } else { Duration::ZERO };
    let limits = limits.with_timeout(limits::rest_of(timeout, spent));
    let mut without = Part::ALL.to_vec();
    without.retain(|part| settings.without.contains(part.name()));
    let checking = Checking::of_folded(&folded, &properties[skip..], settings.engine)?;
    checking.without(&without).run(&limits, |property, checked| {
        let how = match checked.answer {
            Ok(_) => checked.technique.map(technique_name),
            Err(why) => Some(limits::reason(why)),
        };
        let answer = checked.answer.ok().map(|answer| answer.to_string().parse());
        let record = Record {
            id: property.id.clone(),
            answer: answer.transpose().map_err(|why: String| anyhow!(why))?,
            how: how.map(str::to_owned),
            seconds: json::seconds(checked.time + reading),
        };
        // A formula that was cut short has no result, and the resumed run tries it again.
        if system::interrupted() { Ok(()) } else { send(Event::Result(record)) }
    })
}
