//! The hot-region report of `--profile`.

use std::fmt::Write;

use bootlace::{Listing, Profiling, Region};

use crate::report;

/// How many regions the report shows.
const SHOWN: usize = 20;

/// What to record about native code.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct ProfileOptions {
    /// Report the hottest compiled regions on standard error, with their code if FORM is given
    #[arg(long, value_name = "FORM", require_equals = true)]
    profile: Option<Option<Form>>,
    /// Name native code for `perf`, in /tmp/perf-PID.map
    #[arg(long)]
    perf_map: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// The optimised region
    Opt,
    /// Cranelift's IR
    Clif,
    /// Machine code
    Asm,
}

impl ProfileOptions {
    pub fn profiling(&self) -> Profiling {
        let profiling = Profiling::default();
        let profiling = if self.perf_map { profiling.perf_map() } else { profiling };
        match self.profile {
            None => profiling,
            Some(None) => profiling.times(),
            Some(Some(Form::Opt)) => profiling.times().listings(Listing::Optimised),
            Some(Some(Form::Clif)) => profiling.times().listings(Listing::Clif),
            Some(Some(Form::Asm)) => profiling.times().listings(Listing::Assembly),
        }
    }

    pub fn is_reported(&self) -> bool {
        self.profile.is_some()
    }

    pub fn report(&self, regions: impl FnOnce() -> Vec<Region>) {
        if self.is_reported() {
            report::say(table(regions()).trim_end());
        }
    }
}

fn table(mut regions: Vec<Region>) -> String {
    if regions.is_empty() {
        return "no region was compiled".into();
    }
    regions.sort_by_key(|region| std::cmp::Reverse(region.time));
    let mut text = format!("{:>10} {:>10} {:>7}  region\n", "ms", "entries", "bytes");
    for Region { start, code_bytes, entries, time, exits, listing, .. } in
        regions.iter().take(SHOWN)
    {
        let place = start
            .position
            .as_ref()
            .map_or_else(|| format!("address {}", start.address), ToString::to_string);
        let name = start.function.as_ref().map_or_else(String::new, |name| format!(" in {name}"));
        let _ = writeln!(
            text,
            "{:>10.3} {entries:>10} {code_bytes:>7}  {place}{name}",
            time.as_secs_f64() * 1e3
        );
        for (reason, count) in exits {
            let _ = writeln!(text, "{count:>21} {:>7}  exit: {reason}", "");
        }
        text.extend(listing.as_deref());
    }
    if regions.len() > SHOWN {
        let _ = writeln!(text, "and {} more", regions.len() - SHOWN);
    }
    text
}
