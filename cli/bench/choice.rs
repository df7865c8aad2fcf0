//! The options that say what is to run.

use std::collections::BTreeSet;

use bootlace::Language;

use super::race::Entrant;
use super::runner::{Limit, Peer, Runner};
use super::workload::{Group, Workload};
use crate::options::EngineName;
use crate::report::Failure;
use crate::source;

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Choice {
    /// Only these workloads, or the groups kernel, large and short
    #[arg(short, long, value_name = "NAME", value_delimiter = ',')]
    workload: Vec<String>,
    /// Only these languages
    #[arg(long, value_name = "LANGUAGE", value_delimiter = ',', ignore_case = true)]
    #[arg(value_parser = source::language_parser())]
    lang: Vec<Language>,
    /// Only these engines; by default all, but no kernel is interpreted
    #[arg(long, value_delimiter = ',')]
    engine: Vec<EngineName>,
    /// Only these peers
    #[arg(long, value_delimiter = ',')]
    peer: Vec<Peer>,
    /// No peers
    #[arg(long, conflicts_with = "peer")]
    no_peers: bool,
    /// Also run each engine under these limits, to show their cost
    #[arg(long, value_delimiter = ',')]
    limit: Vec<Limit>,
}

/// Whether a list of choices lets `value` through. An empty one lets everything through.
fn allows<T: PartialEq>(chosen: &[T], value: T) -> bool {
    chosen.is_empty() || chosen.contains(&value)
}

impl Choice {
    /// The chosen workloads, each with its entrants in order.
    pub fn select(&self, all: Vec<Workload>) -> Result<Vec<(Workload, Vec<Entrant>)>, Failure> {
        let is = |workload: &Workload, name: &str| {
            workload.name == name || workload.group.name() == name
        };
        if let Some(name) = self.workload.iter().find(|name| !all.iter().any(|one| is(one, name))) {
            let names: Vec<_> = all.iter().map(|workload| &*workload.name).collect();
            return Err(Failure::usage(format!("there is no workload `{name}`"))
                .help(format!("the workloads are {}", names.join(", "))));
        }
        let mut chosen = Vec::new();
        for workload in all {
            let named = self.workload.iter().any(|name| is(&workload, name));
            let mut languages = workload.programs.iter().filter_map(Language::from_path);
            let spoken = languages.any(|language| self.lang.contains(&language));
            if (named || self.workload.is_empty()) && (spoken || self.lang.is_empty()) {
                let entrants = self.entrants(&workload);
                chosen.push((workload, entrants));
            }
        }
        Ok(chosen)
    }

    fn entrants(&self, workload: &Workload) -> Vec<Entrant> {
        let mut entrants = BTreeSet::new();
        for program in &workload.programs {
            let language = Language::from_path(program);
            if language.is_some_and(|language| !allows(&self.lang, language)) {
                continue;
            }
            let wanted = |&peer: &Peer| !self.no_peers && allows(&self.peer, peer);
            let peers = Peer::ALL.into_iter().filter(wanted).filter(|peer| peer.runs(program));
            let ours =
                language.into_iter().flat_map(|language| self.engines(language, workload.group));
            entrants.extend(
                peers.map(Runner::Peer).chain(ours).map(|runner| (runner, program.clone())),
            );
        }
        entrants.into_iter().collect()
    }

    fn engines(&self, language: Language, group: Group) -> Vec<Runner> {
        let engines: &[_] = match group {
            _ if !self.engine.is_empty() => &self.engine,
            // Interpreting them all would take most of an hour.
            Group::Kernel => &[EngineName::Auto, EngineName::Jit],
            _ => &[EngineName::Auto, EngineName::Jit, EngineName::Interp],
        };
        let limits = || self.limit.iter().copied().map(Some).chain([None]);
        let under_each = |&engine| limits().map(move |limit| Runner::Ours(language, engine, limit));
        engines.iter().flat_map(under_each).collect()
    }
}
