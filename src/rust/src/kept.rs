//! Prepared regressions that R keeps from one call to the next, as a cross-validation does.

use std::rc::Rc;
use std::sync::Arc;

use extendr_api::prelude::*;
use fusedpath_solver::{Error, Prepared, Regression, Result, Workers};

use crate::convert::Fields;
use crate::problem::read_regression;
use crate::supervise::{employ, reply};

#[derive(Clone)]
struct Kept {
    /// It borrows from the `lists`, and comes first so as to be dropped first.
    prepared: Arc<Prepared<'static>>,
    lists: Vec<Rc<Fields>>,
}

/// It is empty once released.
type Handle = ExternalPtr<Option<Kept>>;

fn kept(handle: &Robj) -> Result<&Kept> {
    let handle = <&Handle>::try_from(handle).ok();
    (handle.and_then(|handle| handle.as_ref().as_ref())).ok_or(Error::Malformed("it was released"))
}

/// A regression as R names it: by the handle of one that is `prepared`, or by all its fields.
pub enum Source<'a> {
    Kept(Arc<Prepared<'a>>),
    Given(Box<Regression<'a>>),
}

impl<'a> Source<'a> {
    pub fn read(fields: &'a Fields) -> Result<Self> {
        Ok(match fields.optional("prepared") {
            Some(handle) => Self::Kept(kept(handle)?.prepared.clone()),
            None => Self::Given(read_regression(fields)?.into()),
        })
    }

    /// The regression, ready for about so many `points`.
    pub fn prepare(&self, points: usize, workers: Workers) -> Result<Arc<Prepared<'a>>> {
        match self {
            Self::Kept(prepared) => Ok(prepared.clone()),
            Self::Given(regression) => regression.prepare(points, workers).map(Arc::new),
        }
    }
}

/// A handle for each of the task's `problems`: ready for so many `points`, or as folds of a `whole`.
#[extendr]
fn rust_keep(task: Robj, poll: Robj) -> List {
    reply(|| {
        let task = Fields::new(&task)?;
        let whole = task.optional("whole").map(kept).transpose()?.cloned();
        let lists: Vec<_> = task.lists("problems")?.into_iter().map(Rc::new).collect();
        // SAFETY: a list keeps its vectors alive and unchanged. What borrows from it either ends with
        // this call, or goes into a `Kept` that holds the list, and is lent only while that lives.
        let lasting = |list| read_regression(unsafe { &*Rc::as_ptr(list) });
        let regressions: Vec<Regression<'static>> =
            lists.iter().map(lasting).collect::<Result<_>>()?;
        let (like, points) = (whole.as_ref().map(|it| &it.prepared), task.count("points")?);
        let prepared = employ(&task, &poll, |workers| {
            workers.map(regressions.iter(), |regression| match like {
                Some(whole) => regression.prepare_fold(whole, workers),
                None => regression.prepare(points, workers),
            })
        })?;
        let keep = |(prepared, list): (Prepared<'static>, &Rc<Fields>)| {
            let shared = whole.iter().flat_map(|whole| &whole.lists);
            Handle::new(Some(Kept {
                prepared: Arc::new(prepared),
                lists: shared.chain([list]).cloned().collect(),
            }))
        };
        Ok(List::from_values(prepared.into_iter().zip(&lists).map(keep)).into())
    })
}

/// False for anything but a handle that works. One that was sent to another process does not.
#[extendr]
fn rust_is_kept(handle: Robj) -> bool {
    kept(&handle).is_ok()
}

#[extendr]
fn rust_has_cross_products(handle: Robj) -> bool {
    kept(&handle).is_ok_and(|kept| kept.prepared.has_cross_products())
}

/// Frees the memory now. R does not know how large it is, and would be in no hurry.
#[extendr]
fn rust_release(handle: Robj) {
    if let Ok(mut handle) = Handle::try_from(handle) {
        handle.take();
    }
}

extendr_module! {
    mod kept;
    fn rust_keep;
    fn rust_is_kept;
    fn rust_has_cross_products;
    fn rust_release;
}
