//! Makes the ambassadors' methods from the table of services.

/// Emits the methods of one row that belong on one `$view`, each through the macro `$method`.
///
/// | view | has | and they |
/// | --- | --- | --- |
/// | `usual` | every service | wait, but for sends |
/// | `confirmed` | sends | wait |
/// | `pipelined` | advance requests | do not wait |
macro_rules! row_methods {
    ($method:ident $view:ident Connect $($rest:tt)*) => {};
    ($method:ident usual $name:ident Send $($rest:tt)*) => { row_methods!(@ $method push Send $($rest)*); };
    ($method:ident usual $name:ident $pace:ident $($rest:tt)*) => { row_methods!(@ $method call $pace $($rest)*); };
    ($method:ident confirmed $name:ident Send $($rest:tt)*) => { row_methods!(@ $method call Send $($rest)*); };
    ($method:ident pipelined $name:ident Advance $($rest:tt)*) => { row_methods!(@ $method push Advance $($rest)*); };
    ($method:ident $view:ident $($rest:tt)*) => {};
    (@ $method:ident call $pace:ident $doc:literal $([] $number:literal $name:ident $args:tt $sets:tt -> ($($result:ty)?))*) => {
        $($method!($doc call $pace $number $name $args tutti_proto::result_type!($($result)?));)*
    };
    (@ $method:ident push $pace:ident $doc:literal $([] $number:literal $name:ident $args:tt $sets:tt -> $result:tt)*) => {
        $($method!($doc push $pace $number $name $args ());)*
    };
}
pub(crate) use row_methods;

/// Defines the macro `$define`, which takes the table and emits the methods of the three views.
macro_rules! views {
    (($d:tt) $define:ident: $method:ident for $usual:ty, $confirmed:ty, $pipelined:ty) => {
        macro_rules! $define {
                    ($d($d doc:literal $d name:ident [$d group:ident $d clause:literal $d guard:ident $d pace:ident]
                        $d fields:tt [$d($d forms:tt)*])*) => {
                        /// The services of IEEE 1516.1-2025, one method for each overload, and Tutti's extensions.
                        impl $usual {
                            $d(row_methods!($method usual $d name $d pace $d doc $d($d forms)*);)*
                        }

                        impl $confirmed {
                            $d(row_methods!($method confirmed $d name $d pace $d doc $d($d forms)*);)*
                        }

                        impl $pipelined {
                            $d(row_methods!($method pipelined $d name $d pace $d doc $d($d forms)*);)*
                        }
                    };
                }

        tutti_proto::for_each_service!($define);
    };
}
pub(crate) use views;
