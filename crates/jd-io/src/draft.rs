//! A file that gets its name only when it is complete.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

/// A file being written. If it is dropped, any old file at its path stays as it was.
pub(crate) struct Draft {
    file: File,
    place: Place,
}

enum Place {
    /// A device or a pipe.
    Direct,
    /// Without a name, so that not even a killed process leaves it behind.
    Unnamed { target: PathBuf },
    /// Under a hidden name, where the system has no such files.
    Hidden { name: TempPath, target: PathBuf },
}

/// A complete file on the disk, one rename away from its path.
pub(crate) struct Finished(Option<(TempPath, PathBuf)>);

impl Draft {
    pub(crate) fn create(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        match &existing {
            Some(old) if !old.is_file() => {
                return Ok(Self { file: File::create(path)?, place: Place::Direct });
            }
            Some(old) if old.permissions().readonly() => {
                return Err(io::Error::other("the file is read-only"));
            }
            _ => {}
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let draft = match unnamed::create(folder(&target)?) {
            Ok(file) => Self { file, place: Place::Unnamed { target } },
            Err(_) => Self::hidden(target)?,
        };
        existing.into_iter().try_for_each(|old| draft.file.set_permissions(old.permissions()))?;
        Ok(draft)
    }

    fn hidden(target: PathBuf) -> io::Result<Self> {
        // Created like any other file, so that it gets the user's usual permissions.
        let (file, name) = beside(&target, |path| File::create_new(path))?.into_parts();
        Ok(Self { file, place: Place::Hidden { name, target } })
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    /// The free bytes on its disk, where the system tells.
    pub(crate) fn room(&self) -> Option<u64> {
        unnamed::room(&self.file).filter(|_| !matches!(self.place, Place::Direct))
    }

    pub(crate) fn finish(mut self) -> io::Result<Finished> {
        let target = match self.place {
            Place::Direct => return Ok(Finished(None)),
            Place::Hidden { name, target } => {
                return self.file.sync_all().map(|()| Finished(Some((name, target))));
            }
            Place::Unnamed { target } => target,
        };
        self.file.sync_all()?;
        if let Ok(linked) = beside(&target, |path| unnamed::link(&self.file, path)) {
            return Ok(Finished(Some((linked.into_temp_path(), target))));
        }
        // Linking needs `/proc`, and a file system that has links.
        let mut copy = Self::hidden(target)?;
        copy.file.set_permissions(self.file.metadata()?.permissions())?;
        self.file.rewind()?;
        io::copy(&mut self.file, &mut copy.file)?;
        copy.finish()
    }
}

impl Finished {
    pub(crate) fn publish(self) -> io::Result<()> {
        self.0.map_or(Ok(()), |(name, target)| Ok(name.persist(target)?))
    }
}

fn folder(target: &Path) -> io::Result<&Path> {
    target
        .parent()
        .filter(|folder| folder.is_dir())
        .ok_or_else(|| io::Error::other("its folder does not exist"))
}

fn beside<T>(
    target: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".jd-").make_in(folder(target)?, make)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, io};

    pub(super) fn create(folder: &Path) -> io::Result<File> {
        Ok(rustix::fs::open(
            folder,
            OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC,
            Mode::from(0o666),
        )?
        .into())
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        let own = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, own, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    pub(super) fn room(file: &File) -> Option<u64> {
        let disk = rustix::fs::fstatvfs(file).ok().filter(|disk| disk.f_blocks > 0)?;
        disk.f_bfree.checked_mul(disk.f_frsize)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub(super) fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn room(_: &File) -> Option<u64> {
        None
    }
}
