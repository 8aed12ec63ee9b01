//! Values of a program's own on a packet.

use std::any::Any;
use std::rc::Rc;

use cachewave_params::Bits;

use crate::host::fail;

/// The most that a packet's fields may add to its size: 100 MB.
const MOST_BITS: u64 = 800_000_000;

#[derive(Clone)]
struct Field {
    value: Rc<dyn Any>,
    bits: u64,
}

/// The fields of one packet, at most one of each type. Clones share them until one is changed.
#[derive(Clone, Default)]
pub struct Fields(Option<Rc<Vec<Field>>>);

impl Fields {
    /// The field of type `T`.
    pub fn get<T: Any>(&self) -> Option<&T> {
        self.0.as_ref()?.iter().find_map(|field| field.value.downcast_ref())
    }

    /// Adds `value`, in the place of any other of its type.
    pub fn set<T: Any>(&mut self, value: T, size: Bits) {
        self.remove::<T>();
        if self.bits().saturating_add(size.0) > MOST_BITS {
            fail(format!("gave a packet more than the limit of {} in fields", Bits(MOST_BITS)));
        }
        Rc::make_mut(self.0.get_or_insert_default()).push(Field { value: Rc::new(value), bits: size.0 });
    }

    /// Takes away the field of type `T`.
    pub fn remove<T: Any>(&mut self) {
        if self.get::<T>().is_some() {
            let others: Vec<Field> = self.all().filter(|field| !field.value.is::<T>()).cloned().collect();
            self.0 = (!others.is_empty()).then(|| Rc::new(others));
        }
    }

    /// Whether there are none.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Their size together.
    pub fn bits(&self) -> u64 {
        self.all().map(|field| field.bits).sum()
    }

    /// Whether `other` is an unchanged clone.
    pub fn is_clone_of(&self, other: &Self) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }

    fn all(&self) -> impl Iterator<Item = &Field> {
        self.0.iter().flat_map(|fields| fields.iter())
    }
}
