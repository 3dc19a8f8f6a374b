//! Nets and formulas from files: the fixtures, and contest models where there is a folder of them.

use std::path::{Path, PathBuf};

use svs::{Error, Model, Property, Query};
use svs_core::{Formula, Net};

/// A net and its formulas.
pub struct Suite {
    /// The net.
    pub net: Net,
    /// The formulas, in the order of their file.
    pub formulas: Vec<Formula>,
}

/// `path` from the root of the workspace. Cargo runs benchmarks in another folder.
pub fn in_workspace(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

impl Suite {
    fn new(model: &Model, properties: Vec<Property>) -> Self {
        let formulas = properties.into_iter().filter_map(|property| match property.query {
            Query::Formula(formula) => Some(formula),
            _ => None,
        });
        Self { net: model.net().clone(), formulas: formulas.collect() }
    }

    /// A net of `fixtures/`, with the formulas beside it. It panics if they cannot be read.
    pub fn fixture(file: &str) -> Self {
        let path = in_workspace("fixtures").join(file);
        let model = Model::read(&path).expect("a fixture");
        Self::new(&model, model.read_properties(path.with_extension("txt")).expect("its formulas"))
    }

    /// One examination of a contest folder or archive, with the places sorted by name.
    pub fn contest(instance: &Path, examination: &str) -> Result<Self, Error> {
        let mut model = Model::read(instance)?;
        model.sort_places_by_name();
        Ok(Self::new(&model, model.read_examination(examination)?))
    }
}

/// The name and path of each contest folder or `.tgz` archive in `folder`, by name.
pub fn instances(folder: &Path) -> std::io::Result<Vec<(String, PathBuf)>> {
    let mut found = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        match name.strip_suffix(".tgz") {
            Some(name) => found.push((name.to_owned(), path)),
            None if path.join("model.pnml").exists() => found.push((name, path)),
            None => {}
        }
    }
    found.sort();
    found.dedup_by(|a, b| a.0 == b.0);
    Ok(found)
}
