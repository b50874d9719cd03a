//! The few calls to RocksDB that write sorted files and add them to a store. This is Stemma's only unsafe code.

use std::ffi::{CStr, CString, c_char};
use std::io;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;

use oxrocksdb_sys::*;

/// The column families of an oxigraph store. RocksDB opens a store only with all of them.
const FAMILIES: [&CStr; 12] =
    [c"default", c"id2str", c"spog", c"posg", c"ospg", c"gspo", c"gpos", c"gosp", c"dspo", c"dpos", c"dosp", c"graphs"];
/// The version that oxigraph writes.
const TABLE_FORMAT: i32 = 5;
/// Predicates and classes repeat within a block, so a larger one compresses better, but costs more to seek in.
const BLOCK_BYTES: usize = 16 << 10;
const LOG_WARNINGS_ONLY: i32 = 2;

/// An object that RocksDB has allocated, with the function that frees it.
struct Owned<T>(*mut T, unsafe extern "C" fn(*mut T));

// SAFETY: none of the objects used here is bound to the thread that made it.
unsafe impl<T> Send for Owned<T> {}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: this is the pointer's only owner.
        unsafe { (self.1)(self.0) }
    }
}

/// Makes a call that reports its failure through its last argument.
fn checked<T>(call: impl FnOnce(*mut *mut c_char) -> T) -> io::Result<T> {
    let mut error: *mut c_char = null_mut();
    let result = call(&raw mut error);
    if error.is_null() {
        return Ok(result);
    }
    // SAFETY: RocksDB has left a C string, which is the caller's to free.
    unsafe {
        let message = CStr::from_ptr(error).to_string_lossy().into_owned();
        rocksdb_free(error.cast());
        Err(io::Error::other(message))
    }
}

fn c_path(path: &Path) -> io::Result<CString> {
    Ok(CString::new(path.as_os_str().as_encoded_bytes())?)
}

fn options() -> Owned<rocksdb_options_t> {
    // SAFETY: both objects are live, and the options copy the table's.
    unsafe {
        let table = Owned(rocksdb_block_based_options_create(), rocksdb_block_based_options_destroy);
        rocksdb_block_based_options_set_format_version(table.0, TABLE_FORMAT);
        rocksdb_block_based_options_set_block_size(table.0, BLOCK_BYTES);
        let options = Owned(rocksdb_options_create(), rocksdb_options_destroy);
        rocksdb_options_set_block_based_table_factory(options.0, table.0);
        rocksdb_options_set_compression(options.0, rocksdb_lz4_compression as i32);
        rocksdb_options_set_disable_auto_compactions(options.0, 1);
        rocksdb_options_set_info_log_level(options.0, LOG_WARNINGS_ONLY);
        options
    }
}

/// A finished file of sorted keys, for one column family.
pub struct SortedFile {
    family: &'static str,
    path: PathBuf,
}

pub struct SortedFileWriter {
    writer: Owned<rocksdb_sstfilewriter_t>,
    file: SortedFile,
}

impl SortedFileWriter {
    pub fn create(folder: &Path, family: &'static str) -> io::Result<Self> {
        let path = folder.join(family);
        let name = c_path(&path)?;
        let options = options();
        // SAFETY: the writer copies both kinds of options, and the name.
        unsafe {
            let environment = Owned(rocksdb_envoptions_create(), rocksdb_envoptions_destroy);
            let writer = Owned(rocksdb_sstfilewriter_create(environment.0, options.0), rocksdb_sstfilewriter_destroy);
            checked(|error| rocksdb_sstfilewriter_open(writer.0, name.as_ptr(), error))?;
            Ok(Self { writer, file: SortedFile { family, path } })
        }
    }

    /// Fails unless the key is greater than the last.
    pub fn put(&mut self, key: &[u8], value: &[u8]) -> io::Result<()> {
        let writer = self.writer.0;
        // SAFETY: the writer is open, and copies both slices.
        checked(|error| unsafe {
            rocksdb_sstfilewriter_put(writer, key.as_ptr().cast(), key.len(), value.as_ptr().cast(), value.len(), error)
        })
    }

    /// Syncs the file to the disk. It fails if the file has no keys.
    pub fn finish(self) -> io::Result<SortedFile> {
        // SAFETY: the writer is open.
        checked(|error| unsafe { rocksdb_sstfilewriter_finish(self.writer.0, error) })?;
        Ok(self.file)
    }
}

/// An oxigraph store that is opened without oxigraph.
pub struct RawStore {
    /// These are in the order of [`FAMILIES`]. They are declared first, since they must be dropped before the database.
    families: Vec<Owned<rocksdb_column_family_handle_t>>,
    database: Owned<rocksdb_t>,
}

impl RawStore {
    /// Fails if the store does not exist, or is open.
    pub fn open(folder: &Path) -> io::Result<Self> {
        let name = c_path(folder)?;
        let options = options();
        let names = FAMILIES.map(CStr::as_ptr);
        let family_options = FAMILIES.map(|_| options.0.cast_const());
        let mut handles = FAMILIES.map(|_| null_mut());
        // SAFETY: the three arrays have the stated length, and RocksDB copies the options and the names.
        let database = checked(|error| unsafe {
            rocksdb_open_column_families(
                options.0,
                name.as_ptr(),
                FAMILIES.len() as i32,
                names.as_ptr(),
                family_options.as_ptr(),
                handles.as_mut_ptr(),
                error,
            )
        })?;
        let families = handles.into_iter().map(|handle| Owned(handle, rocksdb_column_family_handle_destroy)).collect();
        Ok(Self { families, database: Owned(database, rocksdb_close) })
    }

    /// Moves files into the store, all of them or none.
    pub fn ingest(&mut self, files: &[SortedFile]) -> io::Result<()> {
        let paths = files.iter().map(|file| c_path(&file.path)).collect::<io::Result<Vec<_>>>()?;
        let pointers: Vec<*const c_char> = paths.iter().map(|path| path.as_ptr()).collect();
        // SAFETY: this only allocates options, and sets one.
        let options = unsafe {
            let options = Owned(rocksdb_ingestexternalfileoptions_create(), rocksdb_ingestexternalfileoptions_destroy);
            rocksdb_ingestexternalfileoptions_set_move_files(options.0, 1);
            options
        };
        let mut arguments = Vec::new();
        for (file, pointer) in files.iter().zip(&pointers) {
            let place = FAMILIES.iter().position(|name| name.to_bytes() == file.family.as_bytes());
            let place = place.ok_or_else(|| io::Error::other(format!("no column family is named {}", file.family)))?;
            arguments.push(rocksdb_ingestexternalfilearg_t {
                column_family: self.families[place].0,
                external_files: std::ptr::from_ref(pointer),
                external_files_len: 1,
                options: options.0,
            });
        }
        // SAFETY: everything that the arguments point to outlives the call.
        checked(|error| unsafe {
            oxrocksdb_ingest_external_files(self.database.0, arguments.as_ptr(), arguments.len(), error)
        })
    }
}
