package starling.common.cell.arrays;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import starling.common.phy.dsp.Signal;
import starling.common.platform.InputException;

/** An array of finite complex values with any number of dimensions, held in C order. */
public record ComplexArray(List<Integer> shape, Signal values) {
    public static ComplexArray read(Path file) {
        return read(file, Optional.empty(), "");
    }

    /**
     * Reads a .npy, .npz, MATLAB or HDF5 file, known by its content. The shape is the one that the writing program shows.
     *
     * @param variable needed if the file holds several complex arrays
     * @param variableKey the setting by which a user gives {@code variable}, for messages
     */
    public static ComplexArray read(Path file, Optional<String> variable, String variableKey) {
        try {
            if (Files.exists(file) && !Files.isRegularFile(file))
                throw new InputException(file + " is not a plain file");
            ArrayLimits.checkBytes((double) Files.size(file), file.toString());
            String start = startOf(file);
            Variables variables = new Variables(file, variable, variableKey);
            if (!start.startsWith(NpyFile.MAGIC)) return readContainer(file, start, variables);
            variables.warnIfNamed();
            return NpyFile.parse(ByteBuffer.wrap(Files.readAllBytes(file)), file.toString());
        } catch (IOException e) {
            throw InputException.cannot("read", file, e);
        } catch (OutOfMemoryError e) {
            // The libraries allocate what a file's headers ask for.
            throw new InputException(file + " is damaged, or needs more memory than Java has");
        }
    }

    /** Whether a plain file begins as one of those that {@link #read} takes. */
    public static boolean isArrayFile(Path file) {
        try {
            if (!Files.isRegularFile(file)) return false;
            String start = startOf(file);
            return start.startsWith(NpyFile.MAGIC)
                    || start.startsWith("PK")
                    || Hdf5File.begins(start)
                    || MatlabFile.begins(start);
        } catch (IOException e) {
            throw InputException.cannot("read", file, e);
        }
    }

    private static String startOf(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            return new String(in.readNBytes(1 << 16), StandardCharsets.ISO_8859_1);
        }
    }

    private static ComplexArray readContainer(Path file, String start, Variables variables) {
        try {
            if (start.startsWith("PK")) return NpzFile.read(file, variables);
            if (Hdf5File.begins(start)) return Hdf5File.read(file, variables);
            if (MatlabFile.begins(start)) return MatlabFile.read(file, variables);
        } catch (InputException refusal) {
            throw refusal;
        } catch (IOException | RuntimeException | StackOverflowError e) {
            Throwable cause = e;
            while (cause.getCause() != null) cause = cause.getCause();
            throw new InputException(file + " is damaged, cut off or in a form that cannot be read: "
                    + Objects.toString(cause.getMessage(), cause.getClass().getSimpleName()));
        }
        throw new InputException(file + " is not a .npy, .npz, MATLAB (v5 to v7.3) or HDF5 file");
    }

    /** From parts by their index in the file, where {@code fortran} says that the first dimension runs fastest. */
    static ComplexArray of(
            String name,
            List<Integer> shape,
            boolean fortran,
            IntToDoubleFunction real,
            IntToDoubleFunction imaginary) {
        ArrayLimits.checkShape(shape, 2 * Float.BYTES, name);
        Signal values = new Signal(shape.stream().reduce(1, (a, b) -> a * b));
        for (int i = 0; i < values.length(); i++) {
            int at = fortran ? toCOrder(i, shape) : i;
            double re = real.applyAsDouble(i);
            double im = imaginary.applyAsDouble(i);
            values.re[at] = (float) re;
            values.im[at] = (float) im;
            if (!Float.isFinite(values.re[at]) || !Float.isFinite(values.im[at])) {
                String fault = Double.isFinite(re) && Double.isFinite(im)
                        ? "a value too large for complex64"
                        : "NaN or infinity";
                throw new InputException(name + " has " + fault + " at flat index " + at + " of its shape " + shape);
            }
        }
        return new ComplexArray(shape, values);
    }

    private static int toCOrder(int fortranIndex, List<Integer> shape) {
        int rest = fortranIndex;
        int index = 0;
        for (int size : shape) {
            index = index * size + rest % size;
            rest /= size;
        }
        return index;
    }
}
