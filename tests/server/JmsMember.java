// A member on JMS: sends one file as a text or bytes message, and prints the reply's kind, name and body.

import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.jms.BytesMessage;
import javax.jms.Message;
import javax.jms.Session;
import javax.jms.TextMessage;
import org.apache.activemq.ActiveMQConnectionFactory;

public class JmsMember {
    public static void main(String[] arguments) throws Exception {
        String url = arguments[0], outbox = arguments[1], inbox = arguments[2], kind = arguments[3];
        Path file = Path.of(arguments[4]);
        var connection = new ActiveMQConnectionFactory(url).createConnection();
        connection.start();
        Session session = connection.createSession(false, Session.AUTO_ACKNOWLEDGE);
        Message message;
        if (kind.equals("text")) {
            message = session.createTextMessage(Files.readString(file, java.nio.charset.Charset.forName("windows-1250")));
        } else {
            BytesMessage bytes = session.createBytesMessage();
            bytes.writeBytes(Files.readAllBytes(file));
            message = bytes;
        }
        message.setStringProperty("fileName", file.getFileName().toString());
        session.createProducer(session.createQueue(outbox)).send(message);

        Message reply = session.createConsumer(session.createQueue(inbox)).receive(60_000);
        byte[] body;
        if (reply instanceof TextMessage text) {
            body = text.getText().getBytes(StandardCharsets.UTF_8);
        } else {
            body = new byte[(int) ((BytesMessage) reply).getBodyLength()];
            ((BytesMessage) reply).readBytes(body);
        }
        System.out.println((reply instanceof TextMessage ? "text " : "bytes ") + reply.getStringProperty("fileName"));
        System.out.write(body);
        System.out.flush();
        connection.close();
    }
}
