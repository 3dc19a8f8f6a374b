//! Works on many formulas at once, within the limits of a run.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use svs_core::Budget;

use crate::limits::Limits;
use crate::system;
use crate::terminal::Progress;

/// Numbered tasks, of which any thread may do any.
pub trait Work: Sync {
    /// What a thread keeps from one task to the next.
    type State;
    type Answer: Send;

    fn tasks(&self) -> usize;

    fn start(&self) -> Self::State;

    fn answer(&self, state: &mut Self::State, task: usize, budget: &Budget) -> Self::Answer;

    /// Whether more memory might give a better answer.
    fn is_starved(answer: &Self::Answer) -> bool;

    /// The better of a starved answer and that of a second try.
    fn better(first: Self::Answer, second: Self::Answer) -> Self::Answer;

    /// The heap that an answer holds, where that can be much.
    fn bytes(_answer: &Self::Answer) -> usize {
        0
    }
}

/// A value, and how long it took to find.
pub struct Timed<T> {
    pub value: T,
    pub time: Duration,
}

/// When an answer is reported.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// As soon as all before it are.
    Input,
    /// As soon as it is known.
    Arrival,
}

/// Does every task, and reports each answer once. After Ctrl-C each task left gets a spent budget.
///
/// The threads split the memory. So that answers do not depend on their number, a task that runs
/// out of its share gets the rest of its time later, alone and with all the memory.
pub fn run<W: Work>(
    work: &W,
    limits: &Limits,
    order: Order,
    report: impl FnMut(usize, Timed<W::Answer>) -> Result<()>,
) -> Result<()> {
    system::catch_interrupts();
    let mut pool = Pool {
        work,
        limits,
        order,
        report,
        progress: Progress::new(),
        finished: BTreeMap::new(),
        starved: BTreeMap::new(),
        backlog: 0,
        reported: 0,
    };
    let mut waiting: VecDeque<_> = (0..work.tasks()).collect();
    while pool.reported < work.tasks() {
        if pool.starved.is_empty() {
            pool.shift(limits.threads().min(waiting.len()), &mut waiting)?;
        } else {
            pool.shift(1, &mut pool.starved.keys().copied().collect())?;
        }
    }
    Ok(())
}

struct Pool<'a, W: Work, R> {
    work: &'a W,
    limits: &'a Limits,
    order: Order,
    report: R,
    progress: Progress,
    /// Answers that wait for their turn.
    finished: BTreeMap<usize, Timed<W::Answer>>,
    /// Answers that wait for a second try.
    starved: BTreeMap<usize, Timed<W::Answer>>,
    /// The bytes of both.
    backlog: usize,
    reported: usize,
}

/// A task, and the time already spent on it.
type Assignment = (usize, Duration);

/// A thread's number, its task, and the answer or the panic.
type Delivery<W> = (usize, usize, thread::Result<Timed<<W as Work>::Answer>>);

impl<'a, W: Work, R: FnMut(usize, Timed<W::Answer>) -> Result<()>> Pool<'a, W, R> {
    /// Works through `queue` on fresh threads, until it is empty or too many answers are waiting.
    fn shift(&mut self, threads: usize, queue: &mut VecDeque<usize>) -> Result<()> {
        system::give_back_large_blocks(self.limits.share(threads));
        let abandoned = AtomicBool::new(false);
        thread::scope(|scope| {
            let (deliver, deliveries) = mpsc::channel();
            let workers =
                (0..threads).map(|id| self.spawn(scope, id, threads, &abandoned, deliver.clone()));
            let workers = workers.collect::<Result<Vec<_>>>()?;
            let _abandon = SetOnDrop(&abandoned);
            let mut idle: Vec<_> = (0..threads).collect();
            // Each shift does one task at least, however much is waiting.
            let mut fresh = true;
            loop {
                while (std::mem::take(&mut fresh) || self.backlog <= self.limits.backlog())
                    && let Some(&worker) = idle.last()
                    && let Some(task) = queue.pop_front()
                {
                    let spent = self.starved.get(&task).map_or(Duration::ZERO, |first| first.time);
                    workers[worker].send((task, spent)).context("a thread has gone")?;
                    idle.pop();
                }
                if idle.len() == threads {
                    return Ok(());
                }
                if let Ok((worker, task, answer)) = deliveries.recv_timeout(Progress::INTERVAL) {
                    idle.push(worker);
                    let answer = answer.unwrap_or_else(|panic| panic::resume_unwind(panic));
                    self.accept(task, answer, threads == 1)?;
                }
                let (done, tasks) = (self.reported + self.finished.len(), self.work.tasks());
                self.progress.show(format_args!(
                    "{done} of {tasks} done; Ctrl-C stops and prints what is known"
                ));
            }
        })
    }

    fn spawn<'scope>(
        &self,
        scope: &'scope Scope<'scope, '_>,
        id: usize,
        threads: usize,
        abandoned: &'scope AtomicBool,
        deliver: Sender<Delivery<W>>,
    ) -> Result<Sender<Assignment>>
    where
        'a: 'scope,
    {
        let (work, limits) = (self.work, self.limits);
        let (assign, assignments) = mpsc::channel::<Assignment>();
        let serve = move || {
            let mut state = None;
            for (task, spent) in assignments {
                let start = Instant::now();
                let timeout = start.checked_add(limits.timeout.saturating_sub(spent));
                let deadline = timeout.into_iter().chain(limits.deadline).min();
                let stop = || {
                    system::interrupted()
                        || abandoned.load(Ordering::Relaxed)
                        || deadline.is_some_and(|deadline| Instant::now() >= deadline)
                };
                let budget = Budget::unlimited().with_memory(limits.share(threads));
                let answer = panic::catch_unwind(AssertUnwindSafe(|| {
                    let state = state.get_or_insert_with(|| work.start());
                    let value = work.answer(state, task, &budget.with_stop(&stop));
                    Timed { value, time: spent + start.elapsed() }
                }));
                let _ = deliver.send((id, task, answer));
            }
        };
        let thread = thread::Builder::new().stack_size(limits.stack());
        thread.spawn_scoped(scope, serve).context("cannot start a thread; try fewer --jobs")?;
        Ok(assign)
    }

    fn accept(&mut self, task: usize, mut answer: Timed<W::Answer>, alone: bool) -> Result<()> {
        if let Some(first) = self.starved.remove(&task) {
            self.backlog -= W::bytes(&first.value);
            answer.value = W::better(first.value, answer.value);
        }
        self.backlog += W::bytes(&answer.value);
        let retry = !alone && W::is_starved(&answer.value);
        if retry { &mut self.starved } else { &mut self.finished }.insert(task, answer);

        while let Some(next) = self.finished.first_entry()
            && (self.order == Order::Arrival || *next.key() == self.reported)
        {
            let (task, answer) = next.remove_entry();
            self.backlog -= W::bytes(&answer.value);
            self.reported += 1;
            self.progress.clear();
            (self.report)(task, answer)?;
        }
        Ok(())
    }
}

/// Stops the threads when the shift ends early, by an error or a panic.
struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use svs_core::Net;

    use super::*;
    use crate::limits::Size;

    /// Counts the tries of each task. Every third is starved however often it is tried.
    struct Tries<const BYTES: usize>;

    impl<const BYTES: usize> Work for Tries<BYTES> {
        type State = ();
        type Answer = (usize, u32);

        fn tasks(&self) -> usize {
            40
        }

        fn start(&self) {}

        fn answer(&self, (): &mut (), task: usize, _: &Budget) -> Self::Answer {
            (task, 1)
        }

        fn is_starved(&(task, _): &Self::Answer) -> bool {
            task % 3 == 0
        }

        fn better(first: Self::Answer, second: Self::Answer) -> Self::Answer {
            (second.0, first.1 + second.1)
        }

        fn bytes(_: &Self::Answer) -> usize {
            BYTES
        }
    }

    fn answers<const BYTES: usize>(threads: usize) -> Vec<(usize, u32)> {
        let net = Net::builder().build().unwrap();
        let limits = Limits::new(&net, Duration::MAX, Size::megabytes(512), threads);
        let mut answers = Vec::new();
        let report = |_, answer: Timed<_>| {
            answers.push(answer.value);
            Ok(())
        };
        run(&Tries::<BYTES>, &limits, Order::Input, report).unwrap();
        answers
    }

    #[test]
    fn a_starved_task_is_tried_again_unless_it_had_all_the_memory() {
        let tries =
            |again| Vec::from_iter((0..40).map(|t| (t, if t % 3 == 0 { again } else { 1 })));
        assert_eq!(answers::<0>(1), tries(1));
        assert_eq!(answers::<0>(4), tries(2));
    }

    #[test]
    fn large_answers_all_arrive_in_order() {
        assert!(answers::<{ 1 << 28 }>(4).iter().map(|&(task, _)| task).eq(0..40));
    }
}
