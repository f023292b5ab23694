using System.Buffers.Binary;
using FlightAllocator.Ground.Cli;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace FlightAllocator.Ground.Archiving;

/// <summary>An open archive: an SQLite database that is known to be ours, whole, and of a version that this release writes.</summary>
internal sealed class ArchiveFile : IDisposable
{
    private const int HeaderBytes = 100;
    private const int VersionOffset = 60;
    private const int ApplicationIdOffset = 68;

    private readonly SqliteConnection _connection;

    private ArchiveFile(string source, string name)
    {
        _connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = source, Pooling = false }.ToString());
        Name = name;
    }

    /// <summary>As the user spelled it.</summary>
    public string Name { get; }

    private bool IsReadOnly => raw.sqlite3_db_readonly(_connection.Handle, "main") == 1;

    /// <summary>Lasts for this run only.</summary>
    public static ArchiveFile InMemory() => Prepare(new ArchiveFile(":memory:", "the archive in memory"));

    /// <summary>Makes the file if there is none.</summary>
    public static ArchiveFile OpenToAdd(string path)
    {
        OutputFile.Check(path);
        if (!CheckHeader(path) && File.Exists(path))
        {
            using var stream = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite);
            if (OutputFile.IsDevice(stream))
            {
                throw new BadInputException($"cannot write '{path}': an archive must be an ordinary file");
            }
        }

        ArchiveFile file = Prepare(new ArchiveFile(Path.GetFullPath(path), path));
        if (file.IsReadOnly)
        {
            file.Dispose();
            throw new BadInputException($"cannot write '{path}': permission denied");
        }

        return file;
    }

    /// <summary>A file that cannot be written is copied into memory, so that the plans given can still name its tasks.</summary>
    public static ArchiveFile OpenToRead(string path)
    {
        if (!File.Exists(path) || !CheckHeader(path))
        {
            throw new BadInputException($"{path}: there is no archive here; with --link, one is made");
        }

        ArchiveFile file = Prepare(new ArchiveFile(Path.GetFullPath(path), path));
        if (!file.IsReadOnly)
        {
            return file;
        }

        using (file)
        {
            ArchiveFile copy = InMemory();
            file._connection.BackupDatabase(copy._connection);
            return copy;
        }
    }

    /// <summary>The values are ?1, ?2 and so on. Returns how many rows it changed.</summary>
    public int Run(string sql, params object?[] values) => Try(sql, values, command => command.ExecuteNonQuery());

    /// <inheritdoc cref="Run"/>
    public List<T> Query<T>(string sql, Func<SqliteDataReader, T> read, params object?[] values) => Try(sql, values, command =>
    {
        using SqliteDataReader reader = command.ExecuteReader();
        var rows = new List<T>();
        while (reader.Read())
        {
            rows.Add(read(reader));
        }

        return rows;
    });

    /// <summary>All of it is kept or none. Another writer waits until it has ended.</summary>
    public void Atomically(Action work)
    {
        Run("BEGIN IMMEDIATE");
        try
        {
            work();
            Run("COMMIT");
        }
        finally
        {
            // After some faults SQLite has rolled back by itself.
            if (raw.sqlite3_get_autocommit(_connection.Handle) == 0)
            {
                Run("ROLLBACK");
            }
        }
    }

    public BadInputException Damaged(string detail) => new($"{Name}: this archive is damaged ({detail}); restore a copy, or begin another with what the nodes still hold");

    public void Dispose() => _connection.Dispose();

    /// <summary>Reads the header itself, because SQLite may write to a database merely by opening it. False if the file is missing or empty.</summary>
    private static bool CheckHeader(string path)
    {
        if (!File.Exists(path))
        {
            return false;
        }

        // A pipe or a device has no length, and reading one might never end.
        var given = new FileInfo(path);
        if ((given.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? given) is not { Exists: true, Length: > 0 })
        {
            return false;
        }

        Span<byte> header = stackalloc byte[HeaderBytes];
        using (var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite))
        {
            stream.ReadAtLeast(header, HeaderBytes, throwOnEndOfStream: false);
        }

        if (!header.StartsWith("SQLite format 3\0"u8) || BinaryPrimitives.ReadInt32BigEndian(header[ApplicationIdOffset..]) != ArchiveSchema.ApplicationId)
        {
            throw new BadInputException($"{path}: this is not an archive of `flightalloc log`, and is left as it is");
        }

        CheckVersion(path, BinaryPrimitives.ReadUInt32BigEndian(header[VersionOffset..]));
        return true;
    }

    private static void CheckVersion(string path, long version)
    {
        if (version > ArchiveSchema.Version)
        {
            throw new BadInputException($"{path}: this archive was made by a later release of flightalloc (its version is {version}, and this one reads {ArchiveSchema.Version})");
        }
    }

    private static ArchiveFile Prepare(ArchiveFile file)
    {
        try
        {
            file.Connect();
            file.CreateOrCheck();
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private void Connect()
    {
        try
        {
            _connection.Open();
        }
        catch (SqliteException failure)
        {
            throw Explain(failure);
        }
    }

    private void CreateOrCheck()
    {
        if (IsEmpty())
        {
            // Another station may be making it at the same moment.
            Atomically(() => Run(IsEmpty() ? ArchiveSchema.Create : ArchiveSchema.Probe));
            return;
        }

        CheckVersion(Name, Query("PRAGMA user_version", row => row.GetInt64(0))[0]);
        if (Query("PRAGMA quick_check(1)", row => row.GetString(0)) is [not "ok" and var fault, ..])
        {
            throw Damaged(fault.Split('\n')[^1]);
        }

        Run(ArchiveSchema.Probe);
    }

    private bool IsEmpty() => Query("SELECT 1 FROM sqlite_master LIMIT 1", row => true).Count == 0;

    private T Try<T>(string sql, object?[] values, Func<SqliteCommand, T> execute)
    {
        try
        {
            using var command = new SqliteCommand(sql, _connection);
            foreach ((int index, object? value) in values.Index())
            {
                command.Parameters.AddWithValue($"?{index + 1}", value ?? DBNull.Value);
            }

            return execute(command);
        }
        catch (SqliteException failure)
        {
            throw Explain(failure);
        }
        catch (Exception misfit) when (misfit is InvalidOperationException or OverflowException)
        {
            throw Damaged("a value is not of its column's type");
        }
    }

    private Exception Explain(SqliteException failure) => failure.SqliteErrorCode switch
    {
        raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB or raw.SQLITE_ERROR or raw.SQLITE_CONSTRAINT => Damaged(failure.Message.TrimEnd('.')),
        raw.SQLITE_CANTOPEN or raw.SQLITE_READONLY => new BadInputException($"cannot write '{Name}': no file can be made or changed there"),
        raw.SQLITE_BUSY => new CommandFailedException($"{Name}: another program keeps this archive locked"),
        _ => new CommandFailedException($"{Name}: {failure.Message}"),
    };
}
