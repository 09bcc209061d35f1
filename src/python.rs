//! Errors and amounts as Python has them. Only the crate that defines a type may say how it converts.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{
    PyException, PyKeyboardInterrupt, PyMemoryError, PyOSError, PyRuntimeError, PyValueError,
};
use pyo3::prelude::*;

use crate::Error;
use crate::columns::Amount;

pyo3::create_exception!(
    venus,
    InputError,
    PyValueError,
    "Bad input. The message names the place, the cause and the remedy."
);
pyo3::create_exception!(
    venus._core,
    RowError,
    PyException,
    "Bad cells: (the first rows, how many there are, the cause)."
);

pyo3::create_exception!(
    venus._core,
    Conflict,
    PyException,
    "Promises that cannot be kept: (their rows, whether that is proven, the obstacle, hours of work, hours of time)."
);

pyo3::create_exception!(
    venus._core,
    Apart,
    PyException,
    "The row whose machines never work at the same time as the members that it needs."
);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(message) => InputError::new_err(message),
            Error::Rows { rows, count, cause } => RowError::new_err((rows, count, cause)),
            Error::Infeasible(it) => Conflict::new_err((
                it.rows,
                it.proven,
                format!("{:?}", it.obstacle),
                it.work,
                it.time,
            )),
            Error::Apart(row) => Apart::new_err(row),
            Error::Memory(_) => PyMemoryError::new_err(error.to_string()),
            Error::Internal(_) => PyRuntimeError::new_err(error.to_string()),
            Error::Interrupted => PyKeyboardInterrupt::new_err(()),
            Error::Io { path, source } => {
                let message = source.to_string();
                match source.raw_os_error().filter(|_| cfg!(unix)) {
                    // Python picks the subclass from the number.
                    Some(number) => {
                        let cause = message.split(" (os error").next().unwrap_or(&message);
                        PyOSError::new_err((number, cause.to_owned(), path.into_os_string()))
                    }
                    None => {
                        std::io::Error::new(source.kind(), format!("{}: {message}", path.display()))
                            .into()
                    }
                }
            }
        }
    }
}

impl<'py> IntoPyObject<'py> for Amount {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self.to_whole().map(|whole| u64::try_from(whole).map_err(|_| whole)) {
            Some(Ok(narrow)) => narrow.into_bound_py_any(py),
            Some(Err(wide)) => wide.into_bound_py_any(py),
            None => self.to_f64().into_bound_py_any(py),
        }
    }
}
