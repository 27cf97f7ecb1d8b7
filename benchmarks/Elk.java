import java.io.File;
import java.io.FileOutputStream;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.semanticweb.elk.owl.interfaces.ElkClass;
import org.semanticweb.elk.owlapi.ElkReasoner;
import org.semanticweb.elk.owlapi.ElkReasonerFactory;
import org.semanticweb.elk.reasoner.completeness.Incompleteness;
import org.semanticweb.elk.reasoner.taxonomy.model.Taxonomy;
import org.semanticweb.elk.reasoner.taxonomy.model.TaxonomyNode;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.FunctionalSyntaxDocumentFormat;
import org.semanticweb.owlapi.formats.OBODocumentFormat;
import org.semanticweb.owlapi.io.FileDocumentSource;
import org.semanticweb.owlapi.model.*;
import org.semanticweb.owlapi.reasoner.*;

/**
 * Runs ELK through the OWL API, and prints its figures as JSON.
 *
 * <pre>
 * Elk convert INPUT OUTPUT                  the declarations and logical axioms, in functional syntax
 * Elk classify INPUT OUTPUT                 each class with its parents and equivalents, a pair to a line
 * Elk subclasses INPUT PROPERTY CLASS...    the classes below "PROPERTY some CLASS", for each class
 * Elk edits INPUT TERM OLD NEW...           the classes below each NEW, once it is TERM's parent in place of OLD
 * </pre>
 */
public class Elk {
    public static void main(String[] arguments) throws Exception {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        OWLOntology ontology = manager.loadOntologyFromOntologyDocument(source(arguments[1]));
        if (arguments[0].equals("convert")) {
            List<OWLAxiom> kept = new ArrayList<>();
            ontology.logicalAxioms().forEach(axiom -> kept.add(axiom.getAxiomWithoutAnnotations()));
            ontology.classesInSignature().map(manager.getOWLDataFactory()::getOWLDeclarationAxiom).forEach(kept::add);
            OWLOntology plain = manager.createOntology(kept, IRI.create("http://example.org/converted"));
            try (FileOutputStream file = new FileOutputStream(arguments[2])) {
                plain.saveOntology(new FunctionalSyntaxDocumentFormat(), file);
            }
            return;
        }
        long start = System.nanoTime();
        ElkReasoner reasoner = new ElkReasonerFactory().createReasoner(ontology);
        reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY);
        String figures = "\"reasoning\": " + secondsSince(start);
        if (arguments[0].equals("classify")) {
            try (PrintWriter file = new PrintWriter(arguments[2], "UTF-8")) {
                print(reasoner, file);
            }
        } else if (arguments[0].equals("edits")) {
            figures += ", " + edits(reasoner, ontology, manager.getOWLDataFactory(), arguments);
        } else {
            figures += ", " + subclasses(reasoner, manager.getOWLDataFactory(), arguments);
        }
        System.out.println("{" + figures + "}");
        System.exit(0); // ELK's workers would keep the process for some seconds.
    }

    static FileDocumentSource source(String name) {
        File file = new File(name);
        if (name.endsWith(".obo")) return new FileDocumentSource(file, new OBODocumentFormat());
        if (name.endsWith(".ofn")) return new FileDocumentSource(file, new FunctionalSyntaxDocumentFormat());
        return new FileDocumentSource(file);
    }

    /** ELK's own taxonomy is quicker to walk than the OWL API's view of it. */
    static void print(ElkReasoner reasoner, PrintWriter file) throws Exception {
        Taxonomy<ElkClass> taxonomy = Incompleteness.getValue(reasoner.getInternalReasoner().getTaxonomyQuietly());
        for (TaxonomyNode<ElkClass> node : taxonomy.getNodes()) {
            List<ElkClass> above = new ArrayList<>();
            node.forEach(above::add);
            if (node != taxonomy.getBottomNode()) node.getDirectSuperNodes().forEach(each -> each.forEach(above::add));
            for (ElkClass sub : node) {
                for (ElkClass other : above) {
                    if (other != sub) file.println(sub.getIri().getFullIriAsString() + "\t" + other.getIri().getFullIriAsString());
                }
            }
        }
    }

    static String subclasses(OWLReasoner reasoner, OWLDataFactory factory, String[] arguments) {
        OWLObjectProperty property = factory.getOWLObjectProperty(IRI.create(arguments[2]));
        List<Double> times = new ArrayList<>();
        List<Integer> counts = new ArrayList<>();
        double totals = 0;
        for (int n = 3; n < arguments.length; n++) {
            OWLClass filler = factory.getOWLClass(IRI.create(arguments[n]));
            OWLClassExpression expression = factory.getOWLObjectSomeValuesFrom(property, filler);
            long start = System.nanoTime();
            Set<OWLClass> below = new HashSet<>(reasoner.getSubClasses(expression, false).getFlattened());
            times.add(secondsSince(start));
            // For an expression, ELK 0.6 leaves the direct subclasses out of that answer.
            below.addAll(reasoner.getSubClasses(expression, true).getFlattened());
            below.remove(factory.getOWLNothing());
            counts.add(below.size());
            totals += secondsSince(start);
        }
        return "\"times\": " + times + ", \"counts\": " + counts + ", \"asking\": " + totals;
    }

    /** ELK's incremental mode is on by default. */
    static String edits(OWLReasoner reasoner, OWLOntology ontology, OWLDataFactory factory, String[] arguments) {
        List<Double> times = new ArrayList<>();
        List<Integer> counts = new ArrayList<>();
        for (int n = 2; n < arguments.length; n += 3) {
            OWLClass term = factory.getOWLClass(IRI.create(arguments[n]));
            OWLClass old = factory.getOWLClass(IRI.create(arguments[n + 1]));
            OWLClass parent = factory.getOWLClass(IRI.create(arguments[n + 2]));
            long start = System.nanoTime();
            ontology.remove(factory.getOWLSubClassOfAxiom(term, old));
            ontology.add(factory.getOWLSubClassOfAxiom(term, parent));
            reasoner.flush();
            Set<OWLClass> below = reasoner.getSubClasses(parent, false).getFlattened();
            times.add(secondsSince(start));
            counts.add(below.size() - 1); // Without owl:Nothing.
        }
        return "\"times\": " + times + ", \"counts\": " + counts;
    }

    static double secondsSince(long start) {
        return (System.nanoTime() - start) / 1e9;
    }
}
