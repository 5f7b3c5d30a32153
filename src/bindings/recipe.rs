//! All that a site is made from. It is read once, when it is first needed.

use super::settings::{Setting, parse};
use super::{File, Listing};
use crate::cli::arguments::Command;
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::formats::ReadOptions;
use crate::site::Site;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub enum Base {
    File(Arc<File>),
    Listed(Arc<Listing>),
    /// With the files that went into it.
    Built(Arc<Site>, Vec<PathBuf>),
}

pub struct Recipe {
    base: Base,
    /// Each with its option: `streets`, `obstacles` or `roots`.
    overlays: Vec<(String, Arc<File>)>,
    /// The other options for reading.
    pub(super) settings: Vec<Setting>,
    site: OnceLock<Arc<Site>>,
}

impl Recipe {
    /// Those of the `settings` that name files are added to the `overlays`.
    pub fn new(base: Base, mut overlays: Vec<(String, Arc<File>)>, settings: Vec<Setting>) -> Self {
        let (files, settings): (Vec<_>, _) = settings
            .into_iter()
            .partition(|(name, _)| ["streets", "obstacles", "roots"].contains(&name.as_str()));
        for (option, path) in files {
            overlays.push((
                option,
                Arc::new(File::on_disk(Path::new(&path.unwrap_or_default()))),
            ));
        }
        Self {
            base,
            overlays,
            settings,
            site: OnceLock::new(),
        }
    }

    /// An empty site in the system that `--crs` would name so.
    pub fn empty_site(crs: &str) -> Result<Site> {
        let mut site = Site::new();
        site.coordinates = ReadOptions::new().crs(crs)?.coordinates.unwrap_or_default();
        if let crate::site::Coordinates::EarthCentred { .. } = site.coordinates {
            bad_input!(
                "Earth-centred positions have three coordinates; convert them to longitude and latitude"
            );
        }
        Ok(site)
    }

    /// The files that no output may replace.
    pub fn paths(&self) -> Vec<PathBuf> {
        let mut paths = match &self.base {
            Base::File(file) => file.found_at.iter().cloned().collect(),
            Base::Listed(_) => Vec::new(),
            Base::Built(_, paths) => paths.clone(),
        };
        paths.extend(
            self.overlays
                .iter()
                .filter_map(|(_, file)| file.found_at.clone()),
        );
        paths
    }

    pub fn site(&self, watch: &Watch) -> Result<Arc<Site>> {
        if let Some(site) = self.site.get() {
            return Ok(site.clone());
        }
        let site = self.read(watch)?;
        Ok(self.site.get_or_init(|| site).clone())
    }

    fn read(&self, watch: &Watch) -> Result<Arc<Site>> {
        let disks: Vec<_> = self.overlays.iter().map(|(_, file)| file.disk()).collect();
        let inputs = |option: &str| -> Vec<_> {
            let overlays = self.overlays.iter().zip(&disks);
            overlays
                .filter(|(overlay, _)| overlay.0 == option)
                .map(|(overlay, disk)| overlay.1.on(disk))
                .collect()
        };
        let options = self.options()?;
        let mut site = match &self.base {
            Base::Built(site, _) => return Ok(site.clone()),
            Base::File(file) => {
                let disk = file.disk();
                let site = Site::read_along(&file.on(&disk), &inputs("streets"), &options, watch)?;
                file.keep(&disk);
                site
            }
            Base::Listed(listing) => {
                let mut site = listing.site(&options, watch)?;
                for mut streets in inputs("streets") {
                    streets.layer = streets.layer.or_else(|| options.layer.clone());
                    site.read_streets(&streets, &options, watch)?;
                }
                site
            }
        };
        for obstacles in inputs("obstacles") {
            site.read_obstacles(&obstacles, &options, watch)?;
        }
        for roots in inputs("roots") {
            site.read_roots(&roots, &options, watch)?;
        }
        for ((_, file), disk) in self.overlays.iter().zip(&disks) {
            file.keep(disk);
        }
        Ok(Arc::new(site))
    }

    fn options(&self) -> Result<ReadOptions> {
        if self.settings.is_empty() {
            return Ok(ReadOptions::new());
        }
        match parse(&["solve", "site"], &self.settings)? {
            Command::Solve(given) => given.input.options(),
            _ => unreachable!("the first word chooses the command"),
        }
    }
}
