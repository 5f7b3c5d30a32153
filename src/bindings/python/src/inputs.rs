//! Files, listings and the sites that they make.

use crate::job::{Job, Value};
use crate::product::Product;
use crate::values::{self, Keywords, settings};
use cabletrench::jobs::{self, Base, Call, Command, Settings, Solved};
use cabletrench::{Error, bindings};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

type Bytes<'py> = Bound<'py, PyBytes>;
/// A path, a layer, where it was found, and the copies.
type FileState<'py> = (
    OsString,
    Option<String>,
    Option<OsString>,
    Vec<(OsString, Bytes<'py>)>,
);

#[pyclass(frozen, module = "cabletrench._native")]
pub struct File(Arc<jobs::File>);

#[pymethods]
impl File {
    #[staticmethod]
    fn on_disk(path: PathBuf) -> Self {
        Self(Arc::new(jobs::File::on_disk(&path)))
    }

    #[staticmethod]
    fn in_memory(name: &str, content: &[u8]) -> Self {
        Self(Arc::new(jobs::File::in_memory(name, content.to_vec())))
    }

    #[staticmethod]
    fn restored(state: FileState<'_>) -> Self {
        let (path, layer, found_at, copies) = state;
        let copies = copies
            .into_iter()
            .map(|(path, bytes)| (path.into(), bytes.as_bytes().to_vec()));
        Self(Arc::new(jobs::File {
            path: path.into(),
            layer,
            found_at: found_at.map(PathBuf::from),
            copies: Some(Arc::new(copies.collect::<std::collections::BTreeMap<_, _>>()).into()),
        }))
    }

    fn state<'py>(&self, python: Python<'py>) -> FileState<'py> {
        let file = &self.0;
        let kept = file.copies.iter().filter_map(|kept| kept.get());
        let copies = kept.flat_map(|copies| copies.iter());
        (
            file.path.clone().into(),
            file.layer.clone(),
            file.found_at.clone().map(OsString::from),
            copies
                .map(|(path, bytes)| (path.into(), PyBytes::new(python, bytes)))
                .collect(),
        )
    }

    fn name(&self) -> String {
        self.0.path.display().to_string()
    }

    fn compare(&self, second: Bound<'_, Self>, keywords: Keywords) -> Job {
        let files = [self.0.clone(), second.get().0.clone()];
        Job::of(move |worker| {
            let comparison = jobs::compare(
                [&files[0], &files[1]],
                &settings(Command::Compare, keywords)?,
                worker,
            )?;
            let inputs = files
                .iter()
                .filter_map(|file| file.found_at.clone())
                .collect();
            Ok(Product::value(
                jobs::Product::Comparison(Box::new(comparison)),
                inputs,
            ))
        })
    }

    fn read_trace(&self) -> Job {
        let file = self.0.clone();
        Job::of(move |worker| {
            let trace = jobs::view(&file, &Settings::default(), worker)?;
            Ok(Product::value(
                jobs::Product::Trace(Box::new(trace)),
                file.found_at.iter().cloned().collect(),
            ))
        })
    }
}

#[pyclass(frozen, module = "cabletrench._native")]
pub struct Listing(Arc<bindings::Listing>);

#[pymethods]
impl Listing {
    #[new]
    fn new(header: String, ends: &[u8], weights: &[u8]) -> Self {
        Self(Arc::new(bindings::Listing {
            header,
            ends: ends.to_vec(),
            weights: weights.to_vec(),
        }))
    }

    fn state(&self) -> (&str, &[u8], &[u8]) {
        (&self.0.header, &self.0.ends, &self.0.weights)
    }
}

#[derive(FromPyObject)]
enum GivenBase<'py> {
    File(Bound<'py, File>),
    Listing(Bound<'py, Listing>),
}

/// Settings that are refused fail each of its jobs, where the package awaits errors.
#[pyclass(frozen, module = "cabletrench._native")]
pub struct Recipe(Result<Arc<jobs::Recipe>, Error>);

#[pymethods]
impl Recipe {
    #[new]
    fn new(
        base: GivenBase<'_>,
        overlays: Vec<(String, Bound<'_, File>)>,
        keywords: Keywords,
    ) -> Self {
        let base = match base {
            GivenBase::File(file) => Base::File(file.get().0.clone()),
            GivenBase::Listing(listing) => Base::Listed(listing.get().0.clone()),
        };
        let overlays = overlays
            .into_iter()
            .map(|(option, file)| (option, file.get().0.clone()));
        let recipe =
            |settings| jobs::Recipe::new(base, overlays.collect(), settings, jobs::File::on_disk);
        Self(settings(Command::Read, keywords).map(recipe).map(Arc::new))
    }

    fn paths(&self) -> Vec<OsString> {
        let paths = self.0.iter().flat_map(|recipe| recipe.paths());
        paths.map(OsString::from).collect()
    }

    fn read(&self) -> Job {
        let recipe = self.0.clone();
        Job::of(move |worker| {
            let site = recipe?.site(&worker.watch())?;
            let columns = site
                .columns()
                .map(|(field, header)| (field.to_owned(), header.to_owned()));
            Ok(Value::Columns((
                columns.collect(),
                site.unused_columns().to_vec(),
            )))
        })
    }

    fn call(
        &self,
        command: &str,
        keywords: Keywords,
        layout: Option<Bound<'_, File>>,
    ) -> PyResult<Job> {
        let (command, recipe) = (values::command(command)?, self.0.clone());
        let layout = layout.map(|file| file.get().0.clone());
        Ok(Job::of(move |worker| {
            let call = Call {
                command,
                recipe: recipe?,
                settings: settings(command, keywords)?,
                layout,
            };
            Ok(match call.run(worker)? {
                Some(product) => Product::value(product, call.recipe.paths()),
                None => Value::NONE,
            })
        }))
    }

    fn restore(&self, stored: String) -> Job {
        let recipe = self.0.clone();
        Job::of(move |worker| {
            let recipe = recipe?;
            let solved = Box::new(Solved::restore(&recipe, &stored, worker)?);
            Ok(Product::value(
                jobs::Product::Solved(solved),
                recipe.paths(),
            ))
        })
    }
}

#[pyfunction]
pub fn generate(keywords: Keywords) -> Job {
    Job::of(move |worker| {
        jobs::generate(&settings(Command::Generate, keywords)?, worker).map(Value::Bytes)
    })
}
