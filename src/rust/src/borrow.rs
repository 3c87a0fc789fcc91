//! Read-only views of R's vectors.
//!
//! extendr asks R for writable memory. That copies a wrapper of a shared vector, which is what R
//! makes of a matrix when its columns are named.

use std::ffi::{c_int, c_void};

use extendr_api::prelude::*;
use fusedpath_solver::{Error, Result};

extern "C" {
    fn DATAPTR_RO(vector: *mut c_void) -> *const c_void;
    fn R_ToplevelExec(call: unsafe extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
}

/// The type in which R stores the elements of a vector.
///
/// # Safety
/// It must have the layout of an element of a vector of type `RTYPE`.
pub unsafe trait Element {
    const RTYPE: Rtype;
}

unsafe impl Element for f64 {
    const RTYPE: Rtype = Rtype::Doubles;
}

unsafe impl Element for i32 {
    const RTYPE: Rtype = Rtype::Integers;
}

struct Request {
    vector: *mut c_void,
    data: *const c_void,
}

/// R may jump out of this, so it holds nothing with a destructor.
unsafe extern "C" fn fetch(request: *mut c_void) {
    let request = request.cast::<Request>();
    (*request).data = DATAPTR_RO((*request).vector);
}

/// Fails if `vector` has another type, or if it is lazy, like `1:n`, and cannot be written out.
pub fn elements<T: Element>(vector: &Robj) -> Result<&[T]> {
    if vector.rtype() != T::RTYPE {
        return Err(Error::Malformed("a vector has the wrong type"));
    }
    if vector.is_empty() {
        return Ok(&[]);
    }
    // SAFETY: `vector` is protected while it is borrowed, and R does not move or change a vector
    // that is an argument. Any error of R's ends at `R_ToplevelExec`, and leaves `data` null.
    unsafe {
        let mut request = Request {
            vector: vector.get().cast(),
            data: std::ptr::null(),
        };
        R_ToplevelExec(fetch, (&raw mut request).cast());
        if request.data.is_null() {
            return Err(Error::OutOfMemory {
                bytes: vector.len().saturating_mul(size_of::<T>()),
            });
        }
        Ok(std::slice::from_raw_parts(
            request.data.cast(),
            vector.len(),
        ))
    }
}
