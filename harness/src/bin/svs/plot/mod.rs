//! A set drawn over two places, with the others fixed.

mod axis;
mod picture;
mod slice;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use svs::Model;
use svs_core::{PlaceId, Solution};

use crate::args::split_list;
use crate::system::write_atomically;
use axis::Axis;
use picture::Picture;
use slice::Slice;

#[derive(clap::Args)]
#[command(next_help_heading = "Plot")]
pub struct PlotArgs {
    /// Draw the set over two places, with the others fixed at the marking's counts
    #[arg(long, value_name = "p,q", requires = "file")]
    plot: Option<String>,
    /// Where the plot goes
    #[arg(short = 'o', long = "output", value_name = "FILE.svg", requires = "plot")]
    pub file: Option<PathBuf>,
}

impl PlotArgs {
    /// Checks the request before any time goes into solving.
    pub fn read(self, model: &Model, formulas: usize) -> Result<Option<Plot<'_>>> {
        let (Some(list), Some(file)) = (self.plot, self.file) else { return Ok(None) };
        ensure!(formulas == 1, "--plot draws one formula, but {formulas} are given");
        let [across, up] = &split_list(&list)[..] else { bail!("--plot needs two places: p,q") };
        let find = |name: &str| model.place(name.trim()).context("--plot");
        let places = [find(across)?, find(up)?];
        ensure!(places[0] != places[1], "--plot needs two different places");
        Ok(Some(Plot { model, places, file }))
    }
}

pub struct Plot<'a> {
    model: &'a Model,
    places: [PlaceId; 2],
    file: PathBuf,
}

impl Plot<'_> {
    /// `is_given` says that the net's marking is the user's, and so worth showing.
    pub fn write(&self, title: &str, solution: &Solution, is_given: bool) -> Result<()> {
        let (net, marking) = (self.model.net(), self.model.net().initial_marking());
        let [certain, possible] = [solution.certain(), solution.possible()]
            .map(|set| Slice::new(set, self.places, marking));
        let point = self.places.map(|place| marking[place.index()]);
        let axes = [0, 1].map(|side| {
            let cuts = certain.corners().chain(possible.corners()).chain([point]);
            Axis::new(cuts.map(|corner| corner[side]), net.capacity(self.places[side]))
        });
        let picture = Picture {
            title,
            caption: &self.caption(),
            names: self.places.map(|place| self.model.place_name(place)),
            axes,
            certain,
            possible,
            marking: is_given.then_some(point),
        };
        write_atomically(&self.file, picture.to_string().as_bytes())
    }

    /// The counts of the other places.
    fn caption(&self) -> String {
        const SHOWN: usize = 20;
        let net = self.model.net();
        let tokens = |place: PlaceId| net.initial_marking()[place.index()];
        let others = net.places().filter(|place| !self.places.contains(place));
        let marked = others.clone().filter(|&place| tokens(place) > 0).take(SHOWN);
        let mut parts: Vec<String> =
            marked.map(|p| format!("{} = {}", self.model.place_name(p), tokens(p))).collect();
        if parts.len() < SHOWN && parts.len() < others.count() {
            parts.push("other places empty".into());
        }
        parts.join(", ")
    }
}
