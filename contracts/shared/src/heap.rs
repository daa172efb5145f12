//! The heap: mini-alloc, which traps when memory runs out.
//!
//! An allocator that cannot return null lets the compiler drop the standard library's handling of that.

#![allow(unsafe_code, reason = "each call is passed on to mini-alloc as it came")]

use core::alloc::{GlobalAlloc, Layout};

use mini_alloc::MiniAlloc;

#[global_allocator]
static HEAP: Heap = Heap(MiniAlloc::INIT);

struct Heap(MiniAlloc);

unsafe impl GlobalAlloc for Heap {
    #[inline(always)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let place = unsafe { self.0.alloc(layout) };
        if place.is_null() { core::arch::wasm32::unreachable() } else { place }
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}
