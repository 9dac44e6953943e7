import com.amazon.randomcutforest.config.TransformMethod;
import com.amazon.randomcutforest.parkservices.ThresholdedRandomCutForest;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.Arrays;

/** A line of numbers in. Out, the nanoseconds that they took, and the place of each anomaly. */
public class Forest {
    static final int SHINGLE = 8;

    public static void main(String[] arguments) throws Exception {
        var input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) {
            double[] values = Arrays.stream(line.split(" ")).mapToDouble(Double::parseDouble).toArray();
            var found = new StringBuilder();
            long began = System.nanoTime();
            var forest = ThresholdedRandomCutForest.builder()
                .dimensions(SHINGLE).shingleSize(SHINGLE).internalShinglingEnabled(true)
                .numberOfTrees(30).sampleSize(256).timeDecay(0.0001).outputAfter(32)
                .anomalyRate(0.005).transformMethod(TransformMethod.NORMALIZE)
                .alertOnce(true).autoAdjust(true).randomSeed(0).build();
            for (int at = 0; at < values.length; at++) {
                if (forest.process(new double[] {values[at]}, at).getAnomalyGrade() > 0) {
                    found.append(' ').append(at);
                }
            }
            System.out.println((System.nanoTime() - began) + found.toString());
        }
    }
}
