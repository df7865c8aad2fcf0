//! What becomes of a fault: the guest handles it, or it ends the run.

use crate::ir::{Block, Inst, Pc, Temp};
use crate::{Arrival, Fault, Guest, Stop};

impl Guest {
    /// Deals with a fault at a step of a block, and says where control goes if the guest handles it.
    pub(crate) fn raise(
        &mut self,
        fault: Fault,
        block: &Block,
        step: usize,
    ) -> Result<(Pc, Arrival), Stop> {
        if fault.is_pause() {
            return Err(Stop::Interrupted);
        }
        let origin = block.origins[step];
        let handler = self.frontend.recover(&fault, origin, &mut self.state);
        self.drop_written_code();
        if let Some(pc) = handler {
            return Ok((pc, Arrival::Outside));
        }
        self.restore_operands(block, step);
        Err(Stop::Trapped(Box::new(self.trap(fault, origin))))
    }

    /// Puts back the cells that the failed instruction has popped, so that the user sees them.
    ///
    /// Native code keeps only the temporaries that are still to be used. To leave the same stacks
    /// after every engine, nothing is put back unless all of it can be.
    fn restore_operands(&mut self, block: &Block, step: usize) {
        let (done, rest) = block.insts.split_at(step);
        let is_live = |temp: Temp| {
            let mut used = rest.iter().flat_map(Inst::operands).chain(block.terminator.operands());
            used.any(|operand| operand == temp)
        };
        let origins = block.origins[..step].iter().rev();
        let count = origins.take_while(|&&origin| origin == block.origins[step]).count();
        let mut popped = Vec::new();
        for inst in done.iter().rev().take(count) {
            match *inst {
                Inst::Pop { stack, dst } if is_live(dst) => popped.push((stack, dst)),
                Inst::Pop { .. } | Inst::Push { .. } | Inst::Adjust { .. } => return,
                Inst::Poke { .. } | Inst::SetDepth { .. } => return,
                _ => {}
            }
        }
        for (stack, temp) in popped {
            self.state.push(stack, self.temps[temp.index()]).expect("a pop has made room");
        }
    }
}
