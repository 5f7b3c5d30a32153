//! All that a site is made from. It is read once, when it is first needed.

use super::{File, Settings};
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::formats::{Input, Origin, ReadOptions};
use crate::site::Site;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub enum Base {
    File(Arc<File>),
    #[cfg(feature = "bindings")]
    Listed(Arc<crate::formats::listing::Listing>),
    /// With the files that went into it.
    Built(Arc<Site>, Vec<PathBuf>),
}

pub struct Recipe {
    base: Base,
    /// Each with its option: `streets`, `obstacles`, `roots` or `built`.
    overlays: Vec<(String, Arc<File>)>,
    /// Only those for reading are used.
    settings: Settings,
    site: OnceLock<Arc<Site>>,
}

impl Recipe {
    /// The files that the `settings` name are added to the `overlays`, each as `open` makes it.
    pub fn new(
        base: Base,
        mut overlays: Vec<(String, Arc<File>)>,
        settings: Settings,
        open: fn(&Path) -> File,
    ) -> Self {
        let reading = &settings.reading;
        for (option, paths) in [
            ("streets", &reading.streets[..]),
            ("built", reading.built.as_slice()),
            ("obstacles", &reading.obstacles),
            ("roots", &reading.roots),
        ] {
            overlays.extend(
                paths
                    .iter()
                    .map(|path| (option.into(), Arc::new(open(path)))),
            );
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

    /// What no output may replace.
    pub(super) fn to_guard(&self) -> Vec<Input<'static>> {
        let mut inputs = match &self.base {
            Base::File(file) => Vec::from_iter(file.to_guard()),
            #[cfg(feature = "bindings")]
            Base::Listed(_) => Vec::new(),
            Base::Built(_, paths) => paths.iter().map(Input::file).collect(),
        };
        inputs.extend(self.overlays.iter().filter_map(|(_, file)| file.to_guard()));
        inputs
    }

    /// Those of them that are files.
    pub fn paths(&self) -> Vec<PathBuf> {
        let path = |input: Input| match input.origin {
            Origin::File(path) => Some(path),
            _ => None,
        };
        self.to_guard().into_iter().filter_map(path).collect()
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
            #[cfg(feature = "bindings")]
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
        for built in inputs("built") {
            site.read_built(&built, &options, watch)?;
        }
        for ((_, file), disk) in self.overlays.iter().zip(&disks) {
            file.keep(disk);
        }
        Ok(Arc::new(site))
    }

    pub(super) fn options(&self) -> Result<ReadOptions> {
        self.settings.read_options()
    }
}
