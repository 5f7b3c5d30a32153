//! Writing a file on a thread of its own. Packing a proof takes several times as long as making
//! it, and so fills the moments in which the solver has work for one core only.

use std::io::{self, Write};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread;

/// The work waits once the file is so many writes behind. The solver makes them 64 KiB each.
const MOST_WAITING: usize = 128;

enum Order {
    Write(Vec<u8>),
    /// It leaves a mark in a packed file, which must not depend on the threads.
    Flush,
}

struct Relay(SyncSender<Order>);

impl Relay {
    fn send(&self, order: Order) -> io::Result<()> {
        let sent = self.0.send(order);
        sent.map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Write for Relay {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.send(Order::Write(bytes.to_vec()))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.send(Order::Flush)
    }
}

/// Runs `work`, and returns once the `file` has all that it wrote. The file must keep its own
/// failures, as an `OutputFile` does.
pub(crate) fn relayed<R>(
    file: &mut (impl Write + Send),
    mut work: impl FnMut(&mut dyn Write) -> R,
) -> R {
    let result = thread::scope(|scope| {
        let (sender, orders) = sync_channel(MOST_WAITING);
        let write_all = || {
            orders.into_iter().try_for_each(|order| match order {
                Order::Write(bytes) => file.write_all(&bytes),
                Order::Flush => file.flush(),
            })
        };
        thread::Builder::new().spawn_scoped(scope, write_all).ok()?;
        Some(work(&mut Relay(sender)))
    });
    // With no thread to be had, the work writes for itself.
    result.unwrap_or_else(|| work(file))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_has_every_write_in_order_when_the_work_returns() {
        let lines = || (0..10 * MOST_WAITING).map(|number| format!("{number}\n"));
        let mut file = Vec::new();
        let written = relayed(&mut file, |relay| {
            lines().try_for_each(|line| relay.write_all(line.as_bytes()))
        });
        written.unwrap();
        assert_eq!(file, String::from_iter(lines()).into_bytes());
    }
}
