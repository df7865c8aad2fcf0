//! Gets one guest's jobs compiled, and holds the results until the guest collects them.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use bootlace_runtime::code::BlockId;

use super::worker::worker;
use crate::compiler::region::{Node, Request};
use crate::compiler::{self, Job, Setback};
use crate::cost::{self, Payer};
use crate::store::library::{Artefact, Library};
use crate::{Delivery, Options};

/// One job is being compiled and one waits, so the compiler thread is not idle while the guest
/// makes the next. More would only be made from older profiles.
const MAX_SENT: usize = 2;

pub enum Failure {
    Setback(Setback),
    /// The compiler has panicked, with this message.
    Panic(String),
}

/// What has become of a job.
pub struct Finished {
    pub request: Request,
    /// The blocks that the job held.
    pub blocks: Vec<BlockId>,
    /// The time that the cost model gives it.
    pub price: f32,
    /// The region, which is in the library by now, and its listing.
    pub result: Result<(Arc<Artefact>, Option<String>), Failure>,
    pub time: Duration,
}

/// Does a part of the compiler's work, and turns a panic into a failure.
pub fn contain<T>(work: impl FnOnce() -> Result<T, Setback>) -> Result<T, Failure> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result.map_err(Failure::Setback),
        Err(panic) => Err(Failure::Panic(bootlace_runtime::panic_message(&*panic).into())),
    }
}

pub fn blocks(job: &Job) -> Vec<BlockId> {
    let mut blocks: Vec<_> = job.nodes.iter().filter_map(Node::body).map(|body| body.id).collect();
    blocks.sort_unstable();
    blocks.dedup();
    blocks
}

/// The time that the cost model gives a job.
pub fn price(job: &Job) -> f32 {
    let weight = job.nodes.iter().map(Node::extent).sum::<usize>() as u32 * cost::EXTENT_WEIGHT;
    cost::compiler(job.request.baseline).time_for_weight(weight)
}

fn finish(job: Job, blocks: Vec<BlockId>, library: &Library, options: &Options) -> Finished {
    let started = Instant::now();
    let result = contain(|| {
        assert!(!options.sabotaged, "the compiler was told to fail");
        let (compiled, listing) = compiler::compile(&job, options.listing)?;
        let artefact = Artefact::new(compiled, false);
        // The guest tries again if this is refused, and learns of it then.
        if library.place(&artefact).is_some() {
            library.add(&artefact);
        }
        Ok((artefact, listing))
    });
    Finished { request: job.request, blocks, price: price(&job), result, time: started.elapsed() }
}

#[derive(Default)]
pub struct Queue {
    /// Made when the first job is sent to the compiler thread.
    mailbox: Option<(Sender<Finished>, Receiver<Finished>)>,
    sent: usize,
    /// Whether Cranelift has been at work there since it was last idle.
    is_slow: bool,
    /// The results of the guest's own thread, each with the calls of [`Self::collect`] that it waits.
    held: VecDeque<(u32, Finished)>,
}

impl Queue {
    /// Who would compile a job now. This does not start the compiler thread.
    #[inline]
    pub fn payer(&self, delivery: Delivery) -> Payer {
        match delivery {
            Delivery::Background if self.sent >= MAX_SENT || (self.sent > 0 && self.is_slow) => {
                Payer::Guest
            }
            _ => Self::cheapest_payer(delivery),
        }
    }

    /// Who would compile a job if nothing else were being compiled.
    pub fn cheapest_payer(delivery: Delivery) -> Payer {
        match delivery {
            Delivery::Background => Payer::Worker,
            Delivery::AtOnce => Payer::Guest,
            Delivery::After(_) => Payer::Test,
        }
    }

    /// Compiles a job, or has the compiler thread do so. The caller must be on one of our stacks.
    pub fn submit(
        &mut self,
        job: Job,
        blocks: Vec<BlockId>,
        payer: Payer,
        library: &Arc<Library>,
        options: Options,
    ) {
        let Some(worker) = (payer == Payer::Worker).then(worker).flatten() else {
            let delay = if let Delivery::After(offers) = options.delivery { offers } else { 0 };
            return self.held.push_back((delay, finish(job, blocks, library, &options)));
        };
        self.is_slow = !job.request.baseline || (self.sent > 0 && self.is_slow);
        let (reply, library) =
            (self.mailbox.get_or_insert_with(channel).0.clone(), library.clone());
        // If the guest has gone by then, the library still gets the code.
        let task = move || _ = reply.send(finish(job, blocks, &library, &options));
        self.sent += usize::from(worker.send(Box::new(task)).is_ok());
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.sent == 0 && self.held.is_empty()
    }

    /// The next result that has arrived. This never waits.
    #[inline]
    pub fn collect(&mut self) -> Option<Finished> {
        match self.held.front_mut() {
            Some((0, _)) => self.held.pop_front().map(|(_, finished)| finished),
            Some((delay, _)) => {
                *delay -= 1;
                None
            }
            None => self.mailbox.as_ref()?.1.try_recv().ok().inspect(|_| self.sent -= 1),
        }
    }
}
