//! The notation as text: what it means, how it is printed, and how mistakes are reported.

mod printing;
