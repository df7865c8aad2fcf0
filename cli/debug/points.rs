//! The user's breakpoints and watchpoints.

use bootlace_runtime::Guest;
use bootlace_runtime::debug::{Cells, Found, Place, Probes, Watch};

use super::memory::Operand;
use super::show::symbols;

pub struct Point {
    pub number: u32,
    /// What the user called the place or the cell.
    pub text: String,
    pub kind: Kind,
    /// How often it has stopped the program in this run.
    pub hits: u64,
}

pub enum Kind {
    /// Every run of a program has the same addresses, so a place is looked for only once.
    Break(Place, Found),
    /// The cell with its last value, unless the program has yet to define it.
    Watch(Operand, Option<(Cells, u64)>),
}

#[derive(Default)]
pub struct Points {
    pub list: Vec<Point>,
    made: u32,
}

/// The first cell of an operand with its value.
pub fn watched(operand: &Operand, guest: &Guest) -> Option<(Cells, u64)> {
    let cells = operand.cells(guest).ok()?;
    Some((cells, cells.get(0, &guest.state)?))
}

impl Points {
    /// Adds a point and gives its number.
    pub fn add(&mut self, text: &str, kind: Kind) -> Result<u32, String> {
        let is_watch = |kind: &Kind| matches!(kind, Kind::Watch(..));
        let watches = self.list.iter().filter(|point| is_watch(&point.kind)).count();
        if is_watch(&kind) && watches == Probes::MAX_WATCHES {
            return Err(format!("there can be at most {watches} watchpoints"));
        }
        self.made += 1;
        self.list.push(Point { number: self.made, text: text.into(), kind, hits: 0 });
        Ok(self.made)
    }

    /// Readies the points for a guest that has not yet run.
    pub fn restart(&mut self, guest: &Guest) {
        for point in &mut self.list {
            point.hits = 0;
            if let Kind::Watch(operand, cell) = &mut point.kind {
                *cell = watched(operand, guest);
            }
        }
    }

    /// Says what is to be said of each point that the guest has just met.
    pub fn check(&mut self, guest: &Guest, reports: &mut Vec<String>) {
        let (symbols, pc, state) = (symbols(guest), guest.pc, &guest.state);
        for Point { number, text, kind, hits } in &mut self.list {
            let report = match kind {
                Kind::Break(place, found) => {
                    let is_here = *found == Found::At(pc)
                        || (*found == Found::Later && symbols.begins(place, pc, state));
                    is_here.then(|| format!("Breakpoint {number}"))
                }
                Kind::Watch(_, Some((cells, old))) => {
                    let new = cells.get(0, state).expect("the cell was in memory before");
                    let show = |bits| cells.notation.show(cells.width, bits);
                    let old = std::mem::replace(old, new);
                    (old != new).then(|| {
                        format!("Watchpoint {number}: {text} was {}, is {}", show(old), show(new))
                    })
                }
                Kind::Watch(operand, cell) => {
                    if may_have_new_names(guest) {
                        *cell = watched(operand, guest);
                    }
                    None
                }
            };
            *hits += u64::from(report.is_some());
            reports.extend(report);
        }
    }

    /// What makes the guest pause wherever [`Self::check`] may have something to do.
    pub fn probes(&self, guest: &Guest) -> Probes {
        let interpreter = symbols(guest).text_interpreter(&guest.state);
        let mut probes = Probes::default();
        for point in &self.list {
            match point.kind {
                Kind::Break(_, Found::At(pc)) => _ = probes.addresses.insert(pc),
                Kind::Break(ref place, _) => {
                    probes
                        .addresses
                        .extend(interpreter.filter(|_| matches!(place, Place::Line { .. })));
                    probes.places.push(place.clone());
                }
                Kind::Watch(_, Some((Cells { space, address, width, .. }, value))) => {
                    probes.watches.push(Watch { space, address, width, value });
                }
                Kind::Watch(_, None) => probes.addresses.extend(interpreter),
            }
        }
        probes
    }
}

fn may_have_new_names(guest: &Guest) -> bool {
    symbols(guest).text_interpreter(&guest.state) == Some(guest.pc)
}
