//! Faces.

/// One of a node's ways in and out. The forwarder does not know what is behind it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Face(u32);

/// What is behind a [`Face`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behind {
    /// A link, by the number of its outgoing port. Link i has ports 2i and 2i + 1.
    Link(u32),
    /// The radio, toward this neighbour.
    Radio(u32),
    /// The node's own user, by the number of its outstanding Interest.
    User(u32),
}

const RADIO: u32 = 1 << 30;
const USER: u32 = 1 << 31;

#[doc(hidden)]
impl Face {
    #[inline]
    pub fn link(port: u32) -> Self {
        Self(port)
    }

    #[inline]
    pub fn radio(neighbour: u32) -> Self {
        Self(RADIO | neighbour)
    }

    #[inline]
    pub fn user(interest: u32) -> Self {
        Self(USER | interest)
    }

    #[inline]
    pub fn behind(self) -> Behind {
        match self.0 {
            port if port < RADIO => Behind::Link(port),
            neighbour if neighbour < USER => Behind::Radio(neighbour - RADIO),
            interest => Behind::User(interest - USER),
        }
    }

    #[inline]
    pub fn is_user(self) -> bool {
        self.0 >= USER
    }
}
